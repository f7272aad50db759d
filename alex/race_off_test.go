//go:build !race

package alex_test

const raceEnabled = false
