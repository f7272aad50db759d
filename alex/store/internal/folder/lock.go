package folder

import (
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// longestLockPause is the most time between two tries of the lock.
const longestLockPause = 20 * time.Millisecond

// lock takes the lock of a folder that holds a store or may get one, waiting up to the timeout.
func lock(dir vfs.Dir, options Options) (io.Closer, error) {
	names, err := dir.Names()
	if err != nil {
		return nil, err
	}
	// Not even a lock file may appear in someone else's folder.
	if !slices.Contains(names, lockName) {
		if _, err := holdsStore(names, options); err != nil {
			return nil, err
		}
	}
	start := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestLockPause) {
		held, err := dir.Lock(lockName, options.ReadOnly)
		left := options.Timeout - time.Since(start)
		if !errors.Is(err, vfs.ErrLocked) || left <= 0 {
			return held, err
		}
		time.Sleep(min(pause, left))
	}
}

// holdsStore tells a store from a folder in which one may be created, and fails
// for any other.
func holdsStore(names []string, options Options) (bool, error) {
	if slices.Contains(names, manifestName) {
		return true, nil
	}
	creating := slices.Contains(names, creatingName)
	for _, name := range names {
		if ours := name == lockName || creating && isOfCreation(name); !ours && !isClutter(name) {
			return false, corruptf("the folder holds %q but no %s, so it is not a store, or has lost that file", name, manifestName)
		}
	}
	return false, options.NoCreate
}

// isClutter reports whether systems and tools put such a file in a folder that its
// owner would call empty.
func isClutter(name string) bool {
	switch strings.ToLower(name) {
	case "lost+found", "thumbs.db", "ehthumbs.db", "ehthumbs_vista.db", "desktop.ini", "icon\r", "__macosx",
		"$recycle.bin", "system volume information", "@eadir", "#recycle", "cachedir.tag":
		return true
	}
	return strings.HasPrefix(name, ".")
}
