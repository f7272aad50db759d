package format

import (
	"errors"
	"fmt"
)

var (
	// ErrCorrupt reports bytes that are not a whole, undamaged saved map.
	ErrCorrupt = errors.New("alex: corrupt file")
	// ErrType reports a type that cannot be saved, or that does not fit the file.
	ErrType = errors.New("alex: wrong type")
	// ErrVersion reports a file in a newer format.
	ErrVersion = errors.New("alex: unsupported file version")
)

func corruptf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// atOffset adds to err the place in the file that it is about.
func atOffset(err error, offset uint64) error {
	return fmt.Errorf("%w (at byte %d)", err, offset)
}
