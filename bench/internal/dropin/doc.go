// Package dropin tests package alex/btree against google/btree, whose API it has. The tests are in
// this module so that the library's users need not require google/btree.
package dropin
