//go:build !linux

package vfs

// identify notes which file a name stands for.
func (d *osDir) identify(name string) (sameFileTest, error) { return d.identifyByStat(name) }
