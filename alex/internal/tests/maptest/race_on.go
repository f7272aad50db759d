//go:build race

package maptest

const RaceEnabled = true
