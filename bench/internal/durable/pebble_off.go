//go:build !pebble

package durable

// OpenPebble is nil without the build tag "pebble", which keeps the build quick.
var OpenPebble Opener
