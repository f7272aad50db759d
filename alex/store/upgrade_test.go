package store

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

var firstRelease = flag.String("first-release", "", "the absolute path of the last release's source")

// goldenDisk returns a disk that holds a folder of testdata.
func goldenDisk(t *testing.T, name string) *simdisk.Disk {
	disk := diskOf(t, readFolder(t, filepath.Join("testdata", name)))
	require.NoError(t, disk.Sync())
	return disk
}

func version1(t *testing.T, name string) *simdisk.Disk { return goldenDisk(t, "v1/"+name) }

func TestReadingDoesNotUpgrade(t *testing.T) {
	disk := version1(t, "closed")
	files := filesOf(t, disk)
	s := mustOpen[int64, uint32](t, disk, nil)
	require.NoError(t, errors.Join(s.Verify(), s.Sync(), s.Close()))
	require.Equal(t, files, filesOf(t, disk))
}

// The log of this folder deletes the first 250 of its 300 keys.
func TestDeletesOfVersion1BecomeARange(t *testing.T) {
	s := mustOpen[int64, point](t, version1(t, "deletes-crashed"), nil)
	want := goldenValues(pointOf)
	maps.DeleteFunc(want, func(key int64, _ point) bool { return key < 500 })
	require.Equal(t, want, mustContents(t, s))
	want[7] = point{}
	require.NoError(t, s.Import(maps.All(map[int64]point{7: {}})))
	require.Zero(t, s.Stats().TombstoneBytes)
	requireHolds(t, s, want, "upgraded by an import")
}

func TestUpgradeAtEveryCall(t *testing.T) {
	t.Parallel()
	_, numbers := goldenNumbers()
	upgradeAtEveryCall(t, "v1/closed", numbers, 5, 5)
	_, texts := goldenTexts()
	upgradeAtEveryCall(t, "v1/crashed", texts, "new", "value")
	key, value := accountOf(7)
	upgradeAtEveryCall(t, "v2/accounts-crashed", releasedEntries(accountOf), key, value)
}

func upgradeAtEveryCall[K, V comparable](t *testing.T, name string, before map[K]V, key K, value V) {
	after := maps.Clone(before)
	after[key] = value
	upgrade := func(disk *simdisk.Disk, committed *atomic.Int64) error {
		s, err := open[K, V](disk, nil)
		if err != nil {
			return err
		}
		if err = s.Set(key, value); err == nil {
			committed.Store(1)
			err = s.Rebuild()
		}
		return errors.Join(err, s.Close())
	}
	check := func(disk *simdisk.Disk, committed bool, when string) {
		s, err := open[K, V](disk, &Options{ReadOnly: true})
		require.NoError(t, err, when)
		got := mustContents(t, s)
		require.True(t, maps.Equal(got, after) || !committed && maps.Equal(got, before), when)
		require.NoError(t, errors.Join(s.Verify(), s.Close()), when)
		require.NoError(t, upgrade(disk, new(atomic.Int64)), when)
		require.Len(t, filesOf(t, disk), 5, "%s: nothing of the older version is left", when)
	}

	disk, random := goldenDisk(t, name), rand.New(rand.NewPCG(1, 1))
	var committed atomic.Int64
	collect := recordCrashes(disk, &committed)
	require.NoError(t, upgrade(disk, &committed))
	for i, c := range collect() {
		if testing.Short() && i%3 > 0 {
			continue
		}
		for _, left := range []*simdisk.Disk{c.disk.Killed(), c.disk.PowerCut(nil), c.disk.PowerCut(random)} {
			check(left, c.least > 0, fmt.Sprintf("%s: crash %d, before %v", name, i, c.call))
		}
	}

	for failing, fired := int64(1), true; fired; failing++ {
		if testing.Short() {
			failing += 4
		}
		var calls, committed atomic.Int64
		disk := goldenDisk(t, name)
		disk.Before(func(simdisk.Call) error {
			if calls.Add(1) == failing {
				return syscall.EIO
			}
			return nil
		})
		when := fmt.Sprintf("%s: failure of call %d", name, failing)
		if err := upgrade(disk, &committed); err != nil {
			require.ErrorIs(t, err, syscall.EIO, when)
		}
		fired = calls.Load() >= failing
		disk.Before(nil)
		require.Zero(t, disk.Handles(), when)
		check(disk.PowerCut(random), committed.Load() > 0, when+", then a power cut")
		check(disk, committed.Load() > 0, when)
	}
}

// buildRelease builds testdata/release.go against the release, and returns a function that runs it.
func buildRelease(t *testing.T) func(args ...string) string {
	if *firstRelease == "" {
		t.Skip("needs -first-release")
	}
	source, err := filepath.Abs(filepath.Join("testdata", "release.go"))
	require.NoError(t, err)
	program := filepath.Join(t.TempDir(), "release.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, source)
	build.Dir, build.Env = *firstRelease, append(os.Environ(), "GOWORK=off")
	output, err := build.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return func(args ...string) string {
		output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
		require.NoError(t, err, "%s", output)
		return strings.TrimSpace(string(output))
	}
}

func TestFirstRelease(t *testing.T) {
	release := buildRelease(t)
	t.Run("what it writes opens here", func(t *testing.T) {
		parent := t.TempDir()
		release("write", parent)
		checkReleasedFolders(t, parent)
	})

	t.Run("it opens a store with no struct, at any step of a compaction", func(t *testing.T) {
		const keys = 30_000
		all := func(yield func(int64, uint32) bool) {
			for i := int64(0); i < keys && yield(numberOf(i)); i++ {
			}
		}
		disk := simdisk.New()
		s := mustOpen[int64, uint32](t, disk, &Options{MaxDeltaBytes: 1 << 20})
		require.NoError(t, s.Import(all))
		collect := recordCrashes(disk, new(atomic.Int64))
		require.NoError(t, errors.Join(s.Import(all), s.Set(1, 2), s.Close()))
		require.Positive(t, s.Stats().Merges)
		for _, c := range append(collect(), crash{disk: disk, call: simdisk.Call{Op: "rename"}}) {
			if c.call.Op == "rename" {
				dir := writeFolder(t, t.TempDir(), with(filesOf(t, c.disk), "alex.reserve", "any"))
				require.Equal(t, fmt.Sprint(keys, keys*(keys-1)/2), release("numbers", dir))
			}
		}
	})

	// It reads the folder until the upgrade has renamed the manifest, and then leaves it alone.
	t.Run("it refuses a store with field names", func(t *testing.T) {
		disk := goldenDisk(t, "v2/accounts-closed")
		want := release("accounts", writeFolder(t, t.TempDir(), filesOf(t, disk)))
		require.True(t, strings.HasPrefix(want, fmt.Sprint(len(releasedEntries(accountOf)), " ")), want)
		collect := recordCrashes(disk, new(atomic.Int64))
		s := mustOpen[accountKey, account](t, disk, nil)
		require.NoError(t, errors.Join(s.Set(accountOf(7)), s.Close()))
		for _, c := range append(collect(), crash{disk: disk}) {
			files := with(filesOf(t, c.disk), "alex.lock", "")
			dir := writeFolder(t, t.TempDir(), files)
			require.Equal(t, want, release("accounts", dir), "before %v", c.call)
			if want == "ErrVersion" {
				require.Equal(t, files, readFolder(t, dir))
			} else if c.call.Op == "rename" {
				want = "ErrVersion"
			}
		}
		require.Equal(t, "ErrVersion", want)
	})
}

func TestCreationThatVersion1CutShort(t *testing.T) {
	disk := diskOf(t, map[string]string{"alex.creating": "", "000001.log": "x", "000001.alex": "x", "000002.log": "x"})
	require.NoError(t, mustOpen[uint64, uint64](t, disk, nil).Close())
	require.Len(t, filesOf(t, disk), 3)
}
