//go:build !pebble

package durable

// Pebble's openers are nil without the build tag "pebble", which keeps the build quick.
var (
	OpenPebble      Opener
	OpenPebbleBlobs BlobOpener
)
