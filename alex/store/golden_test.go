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
// left in the middle of a rebuild, with a torn record.
func TestGoldenFolders(t *testing.T) {
	_, numbers := goldenNumbers()
	checkGolden(t, "closed", numbers)
	_, texts := goldenTexts()
	checkGolden(t, "crashed", texts)
}

func checkGolden[K, V comparable](t *testing.T, name string, want map[K]V) {
	dir := writeFolder(t, t.TempDir(), readFolder(t, filepath.Join("testdata", "v1", name)))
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
}

func TestNewerVersion(t *testing.T) {
	files := readFolder(t, filepath.Join("testdata", "v1", "closed"))
	prefix := binary.LittleEndian.AppendUint32([]byte(files["alex.manifest"][:8]), 2)
	prefix = binary.LittleEndian.AppendUint32(prefix, crc32.Checksum(prefix, crc32.MakeTable(crc32.Castagnoli)))
	_, err := open[int64, uint32](diskOf(t, with(files, "alex.manifest", string(prefix)+"anything")), nil)
	require.ErrorIs(t, err, alex.ErrVersion)
}

func TestWriteGoldenFolders(t *testing.T) {
	if *newGolden == "" {
		t.Skip("needs -new-golden")
	}
	require.NoDirExists(t, *newGolden)

	disk := simdisk.New()
	numbers := mustOpen[int64, uint32](t, disk, &Options{RebuildThreshold: never})
	base, _ := goldenNumbers()
	require.NoError(t, errors.Join(setAll(numbers, maps.All(base)), numbers.Rebuild(),
		numbers.Set(1, 11), numbers.Set(-2993, 12), numbers.Delete(-3000), numbers.Close()))
	writeFolder(t, filepath.Join(*newGolden, "closed"), filesOf(t, disk))

	disk = simdisk.New()
	texts := mustOpen[string, string](t, disk, &Options{RebuildThreshold: never, NoSync: true})
	textBase, _ := goldenTexts()
	require.NoError(t, errors.Join(setAll(texts, maps.All(textBase)), texts.Rebuild(), texts.Set("", "empty"), texts.Set("key/007", "")))
	failBases(disk)
	require.Error(t, texts.Rebuild())
	require.NoError(t, errors.Join(texts.Delete("key/000"), texts.Set("later", "second log"), texts.Set("torn", "lost")))
	files := filesOf(t, disk.Killed())
	files["000003.log"], files["000003.alex"] = files["000003.log"][:len(files["000003.log"])-2], "half written"
	writeFolder(t, filepath.Join(*newGolden, "crashed"), files)
}
