// Package bulk works on whole maps of package alex at once.
package bulk
