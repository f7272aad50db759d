//go:build !unix

package mapped

import "os"

// On systems other than Unix nothing is mapped, and every read goes to the file.

const noWait = 0

func mapFile(*os.File, int) []byte { return nil }

func unmap([]byte) error { return nil }
