// Package gapped implements one leaf of a map: a sorted array with gaps, and a
// linear model that says where in it each key belongs.
//
// A slot holds a code and a payload. Slots come in groups of eight payloads
// followed by their eight codes:
//
//	| p p p p p p p p | 3 5 . 8 9 . . 14 | p p p p p p p p | 15 . 21 . ...
//	                    group 0                              group 1
//
// The model picks a group, and that group and the next are the key's window.
// Keys are placed at or just after their predicted slot, so nearly all lie in
// their window, and a lookup there costs one cache miss.
//
// Inserts, removals and rebuilds see only codes and payloads. What those are
// depends on the kind of key, and [Form] is the seam that knows:
//
//	number.go    the code is the key, and the payload is the value
//	image.go     the code is a part of the key's image, and the payload the entry
//	compared.go  all codes tie, and the payload is the entry
//
// Its functions trust their arguments.
package gapped
