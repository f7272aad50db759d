package store

import (
	"iter"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

// never is a threshold that no memtable reaches.
const never = 1e9

// reserveBytes is the size of the reserve of a small store.
const reserveBytes = 64 << 10

func open[K, V any](dir vfs.Dir, options *Options) (*Store[K, V], error) {
	e, err := openDir(dir, reflect.TypeFor[K](), reflect.TypeFor[V](), options)
	if err != nil {
		return nil, err
	}
	return &Store[K, V]{e}, nil
}

func mustOpen[K, V any](t testing.TB, dir vfs.Dir, options *Options) *Store[K, V] {
	t.Helper()
	s, err := open[K, V](dir, options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func osDir(_ testing.TB, path string) vfs.Dir { return vfs.OS(path, 0) }

// contents returns all of a store, and checks that Len agrees.
func contents[K comparable, V any](s *Store[K, V]) (map[K]V, error) {
	all := map[K]V{}
	return all, s.View(func(tx *Tx[K, V]) error {
		err := tx.ScanAll(func(key K, value V) bool {
			all[key] = value
			return true
		})
		if err == nil && len(all) != tx.Len() {
			panic("Len disagrees with a scan")
		}
		return err
	})
}

func mustContents[K comparable, V any](t testing.TB, s *Store[K, V]) map[K]V {
	t.Helper()
	all, err := contents(s)
	require.NoError(t, err)
	return all
}

// odds yields the first n odd numbers with their squares, so every even key is a miss.
func odds(n int) iter.Seq2[uint64, uint64] {
	return func(yield func(key, value uint64) bool) {
		for key := uint64(1); key < 2*uint64(n) && yield(key, key*key); key += 2 {
		}
	}
}

func inOrder[V any](entries map[uint64]V) iter.Seq2[uint64, V] {
	return func(yield func(uint64, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			if !yield(key, entries[key]) {
				return
			}
		}
	}
}

func setAll[K, V any](s *Store[K, V], entries iter.Seq2[K, V]) error {
	return s.Update(func(tx *Tx[K, V]) error {
		for key, value := range entries {
			if err := tx.Set(key, value); err != nil {
				return err
			}
		}
		return nil
	})
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "waiting until %s", what)
	}
}

// idle waits until the background has nothing left to do.
func idle[K, V any](t *testing.T, s *Store[K, V]) {
	t.Helper()
	eventually(t, "the store is idle", func() bool { return !s.Stats().Rebuilding })
}

// named returns the files that have a suffix, in order.
func named(files map[string]string, suffix string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool { return !strings.HasSuffix(name, suffix) })
}

// readFolder returns the content of each file in a folder.
func readFolder(t testing.TB, path string) map[string]string {
	entries, err := os.ReadDir(path)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(path, entry.Name()))
		require.NoError(t, err)
		files[entry.Name()] = string(data)
	}
	return files
}

func writeFolder(t testing.TB, path string, files map[string]string) string {
	require.NoError(t, os.MkdirAll(path, 0o777))
	for name, data := range files {
		require.NoError(t, os.WriteFile(filepath.Join(path, name), []byte(data), 0o666))
	}
	return path
}
