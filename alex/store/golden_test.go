package store

import (
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

var newGolden = flag.String("new-golden", "", "write golden folders under this new path; never replace released ones")

func goldenNumbers() (base, final map[int64]uint32) {
	base = map[int64]uint32{}
	for i := range int64(1000) {
		base[7*i-3000] = uint32(i)
	}
	final = maps.Clone(base)
	final[1], final[-2993] = 11, 12
	delete(final, -3000)
	return base, final
}

func goldenTexts() (base, final map[string]string) {
	base = map[string]string{}
	for i := range 300 {
		base[fmt.Sprintf("key/%03d", i)] = fmt.Sprint(i * i)
	}
	final = maps.Clone(base)
	final[""], final["key/007"], final["later"] = "empty", "", "second log"
	delete(final, "key/000")
	return base, final
}

// The folder "closed" was closed with records in its log. The folder "crashed" was
// left in the middle of a flush, with a torn record.
func TestGoldenFolders(t *testing.T) {
	_, numbers := goldenNumbers()
	checkGolden(t, "v1/closed", numbers)
	_, texts := goldenTexts()
	checkGolden(t, "v1/crashed", texts)

	// These have several tables too, with tombstones and deleted ranges.
	maps.DeleteFunc(numbers, func(key int64, _ uint32) bool { return 100 <= key && key < 800 || key == 1004 })
	numbers[500] = 13
	checkGolden(t, "v2/closed", numbers)
	maps.DeleteFunc(texts, func(key, _ string) bool {
		return "key/100" <= key && key < "key/140" || "key/200" <= key && key < "key/250" || key == "key/050"
	})
	texts["key/120"] = "again"
	checkGolden(t, "v2/crashed", texts)
}

type (
	// The release wrote golden folders of these two, with testdata/release.go.
	accountKey struct {
		Bank   string
		Number int64
	}
	account struct {
		ID, Balance int64
		Owner       owner
	}
	owner struct{ Name, Email string }
)

func accountOf(i int64) (accountKey, account) {
	return accountKey{"bank", i}, account{i, 500 * i, owner{fmt.Sprint("name ", i), fmt.Sprint(i, "@example.com")}}
}

func numberOf(i int64) (int64, uint32) { return i, uint32(i * i) }

// releasedEntries returns what testdata/release.go leaves in a store.
func releasedEntries[K comparable, V any](entry func(int64) (K, V)) map[K]V {
	all := map[K]V{}
	for i := range int64(303) {
		if key, value := entry(i); i != 7 && i != 8 && (i < 100 || i >= 150) {
			all[key] = value
		}
	}
	return all
}

// checkReleasedFolders checks the folders that testdata/release.go has written under parent.
func checkReleasedFolders(t *testing.T, parent string) {
	for _, state := range []string{"-closed", "-crashed"} {
		checkFolder(t, filepath.Join(parent, "accounts"+state), releasedEntries(accountOf))
		checkFolder(t, filepath.Join(parent, "numbers"+state), releasedEntries(numberOf))
	}
}

func TestGoldenFoldersOfStructs(t *testing.T) {
	checkReleasedFolders(t, filepath.Join("testdata", "v2"))
	for _, state := range []string{"-closed", "-crashed"} {
		checkGolden(t, "v3/accounts"+state, releasedEntries(accountOf))
	}
}

func checkGolden[K, V comparable](t *testing.T, name string, want map[K]V) {
	checkFolder(t, filepath.Join("testdata", name), want)
}

// checkFolder checks that a copy of a folder holds want, before and after it is written to.
func checkFolder[K, V comparable](t *testing.T, path string, want map[K]V) {
	dir := writeFolder(t, t.TempDir(), readFolder(t, path))
	reader := mustOpen[K, V](t, osDir(t, dir), &Options{ReadOnly: true})
	require.Equal(t, want, mustContents(t, reader))
	require.NoError(t, reader.Close())
	s := mustOpen[K, V](t, osDir(t, dir), nil)
	for range 2 {
		for key, wanted := range want { // through the filter
			value, found, err := s.Get(key)
			require.NoError(t, err)
			require.True(t, found && value == wanted, "key %v", key)
		}
		require.Equal(t, want, mustContents(t, s))
		require.NoError(t, errors.Join(s.Verify(), s.Rebuild()))
	}
	require.NoError(t, s.Close())
	require.Len(t, readFolder(t, dir), 6, "the lock, the manifest, a table, its filter and two logs")
}

func TestNewerVersion(t *testing.T) {
	files := readFolder(t, filepath.Join("testdata", "v1", "closed"))
	prefix := binary.LittleEndian.AppendUint32([]byte(files["alex.manifest"][:8]), 4)
	prefix = binary.LittleEndian.AppendUint32(prefix, crc32.Checksum(prefix, crc32.MakeTable(crc32.Castagnoli)))
	_, err := open[int64, uint32](diskOf(t, with(files, "alex.manifest", string(prefix)+"anything")), nil)
	require.ErrorIs(t, err, alex.ErrVersion)
}

func TestWriteGoldenFolders(t *testing.T) {
	if *newGolden == "" {
		t.Skip("needs -new-golden")
	}
	require.NoDirExists(t, *newGolden)

	// This one is an upgraded folder of version 1.
	disk := diskOf(t, readFolder(t, filepath.Join("testdata", "v1", "closed")))
	numbers := mustOpen[int64, uint32](t, disk, &Options{RebuildThreshold: never})
	require.NoError(t, errors.Join(numbers.Update(func(tx *Tx[int64, uint32]) error { return tx.DeleteRange(100, 800) }), numbers.Close()))
	numbers = mustOpen[int64, uint32](t, disk, nil)
	require.NoError(t, errors.Join(numbers.Set(500, 13), numbers.Delete(1004), numbers.Close()))
	writeFolder(t, filepath.Join(*newGolden, "closed"), filesOf(t, disk))

	disk = simdisk.New()
	options := &Options{RebuildThreshold: never, NoSync: true}
	texts := mustOpen[string, string](t, disk, options)
	deleteRange := func(lo, hi string) error {
		return texts.Update(func(tx *Tx[string, string]) error { return tx.DeleteRange(lo, hi) })
	}
	base, _ := goldenTexts()
	require.NoError(t, errors.Join(setAll(texts, maps.All(base)), texts.Rebuild(),
		deleteRange("key/100", "key/140"), texts.Set("key/120", "again"), texts.Delete("key/050"), texts.Close()))
	texts = mustOpen[string, string](t, disk, options)
	require.NoError(t, errors.Join(texts.Set("", "empty"), texts.Set("key/007", "")))
	failBases(disk)
	require.Error(t, texts.Rebuild())
	require.NoError(t, errors.Join(texts.Delete("key/000"), deleteRange("key/200", "key/250"), texts.Set("later", "second log"), texts.Set("torn", "lost")))
	files := filesOf(t, disk.Killed())
	second := named(files, ".log")[1]
	files[second], files["000009"+named(files, ".alex")[0][6:]] = files[second][:len(files[second])-2], "half written"
	writeFolder(t, filepath.Join(*newGolden, "crashed"), files)
}
