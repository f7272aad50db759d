// Package gapped shows the leaves of a map of package alex.
package gapped
