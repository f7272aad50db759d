package store

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	killDirVariable = "ALEX_TEST_KILL_DIR"
	killWriters     = 4
	killWidth       = 10 // keys in a commit
)

// Commit n of a writer sets its counter to n, adds killWidth keys, and deletes one
// that the commit before added. So the counters say what the whole store must hold.
func killKey(writer, n, i uint64) uint64 { return 1000 + (n*killWidth+i)*killWriters + writer }

func commitUntilKilled(dir string, noSync bool) {
	s, err := Open[uint64, uint64](dir, &Options{RebuildThreshold: 0.03, NoSync: noSync})
	if err != nil {
		panic(err)
	}
	for writer := range uint64(killWriters) {
		go func() {
			for {
				var n uint64
				err := s.Update(func(tx *Tx[uint64, uint64]) (err error) {
					n, _, err = tx.Get(writer)
					if err != nil {
						return err
					}
					n++
					for i := range uint64(killWidth) {
						_ = tx.Set(killKey(writer, n, i), n) // the commit fails if these do
					}
					_ = tx.Delete(killKey(writer, n-1, 0))
					return tx.Set(writer, n)
				})
				if err != nil {
					panic(err)
				}
				fmt.Println(writer, n)
			}
		}()
	}
	time.Sleep(time.Minute) // in case the parent dies first
	os.Exit(1)
}

func TestKilledProcess(t *testing.T) {
	if mode, dir, ok := strings.Cut(os.Getenv(killDirVariable), " "); ok {
		commitUntilKilled(dir, mode == "true")
	}
	if testing.Short() {
		t.Skip("starts processes")
	}
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	var acknowledged [killWriters]uint64
	for round := range 16 {
		child := exec.Command(os.Args[0], "-test.run=^TestKilledProcess$")
		child.Env, child.Stderr = append(os.Environ(), fmt.Sprintf("%s=%v %s", killDirVariable, round%2 == 1, dir)), os.Stderr
		out, err := child.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, child.Start())
		t.Cleanup(func() { _ = child.Process.Kill() })

		lines, killAt := 0, 1+random.IntN(100)
		for scanner := bufio.NewScanner(out); scanner.Scan(); {
			var writer, n uint64
			_, err := fmt.Sscan(scanner.Text(), &writer, &n)
			require.NoError(t, err, scanner.Text())
			acknowledged[writer] = n
			lines++
			if lines == killAt {
				_, err := Open[uint64, uint64](dir, nil)
				require.ErrorIs(t, err, ErrLocked)
				time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
				require.NoError(t, child.Process.Kill())
			}
		}
		require.Error(t, child.Wait())
		require.GreaterOrEqual(t, lines, killAt, "the child died by itself")
		if round%4 == 2 {
			continue // the next child recovers
		}

		s := mustOpen[uint64, uint64](t, osDir(t, dir), nil)
		got, want := mustContents(t, s), map[uint64]uint64{}
		for writer := range uint64(killWriters) {
			last := got[writer]
			require.GreaterOrEqual(t, last, acknowledged[writer])
			for n := uint64(1); n <= last; n++ {
				for i := range uint64(killWidth) {
					want[killKey(writer, n, i)] = n
				}
				delete(want, killKey(writer, n-1, 0))
				want[writer] = n
			}
		}
		require.Equal(t, want, got)
		require.NoError(t, s.Verify())
		require.NoError(t, s.Close())
	}
}
