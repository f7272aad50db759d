// Package gapped implements the leaves of a map. There are two kinds.
//
// A leaf with a model is a sorted array with gaps, and a linear model that says where in it each
// key belongs. A slot holds a normalized key, or norm, and a payload. Slots come in groups of
// eight payloads followed by their eight norms:
//
//	| p p p p p p p p | 3 5 . 8 9 . . 14 | p p p p p p p p | 15 . 21 . ...
//	                    group 0                              group 1
//
// The model picks a group, and that group and the next are the key's window. Keys are placed at
// or just after their predicted slot, so nearly all lie in their window, and a lookup there
// costs one cache miss.
//
// A flat leaf holds up to 64 keys that no model fits, in the same groups but in order of
// arrival. See flat.go.
//
// Inserts, deletes and rebuilds see only norms and payloads. What those are depends on the kind
// of key, which a [Layout] describes:
//
//	number.go    the norm is the key, and the payload is the value
//	encoded.go   the norm is a part of the key's encoding, and the payload is an [Entry]
//	compared.go  there are no norms, and the payload is an [Entry]
//
// Start at [Leaf] and [Layout.TryInsert]. A leaf that is full goes on to [Layout.Enlarge] or
// [Overflow.Rebuild]. The functions trust their arguments.
package gapped
