package alex_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex"
	"github.com/alexmap/alexmap/alex/internal/tests/maptest"
	"github.com/alexmap/alexmap/internal/kernel"
)

// requireBroken requires every kind of use of m to panic.
func requireBroken(t *testing.T, m *alex.Map[uint64, uint64]) {
	t.Helper()
	const key = 1
	for _, use := range []func(){
		func() { m.Get(key) }, func() { m.Set(key, 1) }, func() { m.Delete(key) }, func() { m.Len() },
		func() { m.Min() }, func() { m.PopMax() }, func() { m.Clone() }, func() { m.Cursor().Next() },
		func() { _ = m.String() }, func() { m.GetBatch([]uint64{key}, []uint64{0}, nil) }, m.Clear,
	} {
		message := panicOf(use)
		require.Contains(t, message, "concurrent map writes")
		require.Contains(t, message, "SyncMap")
	}
	require.ErrorContains(t, m.Check(), "concurrent map writes")
}

func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

// A comparison function can hold one write still while another starts.
func TestOverlappingWritesBreakTheMap(t *testing.T) {
	var overlap func()
	m := alex.NewMap[uint64, uint64](func(a, b uint64) int {
		if f := overlap; f != nil {
			overlap = nil
			f()
		}
		return int(a - b)
	})
	m.SetBatch(maptest.Sequence[uint64](0, 100), make([]uint64, 100))
	var second string
	overlap = func() {
		var other sync.WaitGroup
		other.Go(func() { second = panicOf(func() { m.Delete(5) }) })
		other.Wait()
	}
	_ = panicOf(func() { m.Set(500, 1) })
	require.Contains(t, second, "concurrent map writes")
	requireBroken(t, m)
}

func TestRacingWritesSpareOtherMemory(t *testing.T) {
	if maptest.RaceEnabled || runtime.GOMAXPROCS(0) < 2 {
		t.Skip("needs a real race")
	}
	const pattern = 0x5555555555555555
	for seed := range uint64(10) {
		var (
			m         alex.Map[uint64, uint64]
			writers   sync.WaitGroup
			caught    atomic.Bool
			bystander [2][][]uint64
		)
		for w := range bystander {
			writers.Go(func() {
				random := rand.New(rand.NewPCG(seed, uint64(w)))
				message := panicOf(func() {
					for i := range 50_000_000 {
						m.Set(random.Uint64N(1<<16), 1)
						if i < 10_000 && i%16 == 0 {
							bystander[w] = append(bystander[w], slices.Repeat([]uint64{pattern}, 16<<(i/16%6)))
						}
					}
				})
				if strings.Contains(message, "concurrent map writes") {
					caught.Store(true)
				}
			})
		}
		writers.Wait()
		require.True(t, caught.Load())
		requireBroken(t, &m)
		for _, words := range slices.Concat(bystander[:]...) {
			require.Equal(t, -1, slices.IndexFunc(words, func(word uint64) bool { return word != pattern }))
		}
	}
}

var racingReads = map[string]func(m *alex.Map[int, int]){
	"Get":      func(m *alex.Map[int, int]) { m.Get(7) },
	"Contains": func(m *alex.Map[int, int]) { m.Contains(7) },
	"Floor":    func(m *alex.Map[int, int]) { m.Floor(7) },
	"GetBatch": func(m *alex.Map[int, int]) { m.GetBatch([]int{7}, []int{0}, nil) },
	"Len":      func(m *alex.Map[int, int]) { m.Len() },
	"Clone":    func(m *alex.Map[int, int]) { m.Clone() },
	"Cursor":   func(m *alex.Map[int, int]) { m.Cursor().First() },
}

// Each race runs in a process of its own, since one would fail this test.
func TestRaceDetectorSeesReadsBesideAnOverwrite(t *testing.T) {
	if !maptest.RaceEnabled {
		t.Skip("needs -race")
	}
	if read, ok := racingReads[os.Getenv("ALEX_RACING_READ")]; ok {
		m := alex.Collect(slices.All(make([]int, 1000)))
		var both sync.WaitGroup
		both.Go(func() { m.Set(900, 1) })
		both.Go(func() { read(m) })
		both.Wait()
		return
	}
	for _, name := range kernel.Available() {
		for read := range racingReads {
			child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
			child.Env = append(os.Environ(), "ALEX_RACING_READ="+read, "ALEX_KERNEL="+name, "GORACE=atexit_sleep_ms=0")
			output, err := child.CombinedOutput()
			require.Error(t, err, "%s on %s", read, name)
			require.Contains(t, string(output), "DATA RACE")
		}
	}
}

// Whichever writer notices the race first, and however, neither reports anything else.
func TestRacingWritesOfTextSayWhatHappened(t *testing.T) {
	if maptest.RaceEnabled || runtime.GOMAXPROCS(0) < 2 {
		t.Skip("needs a real race")
	}
	keys := make([]string, 10_000)
	for i := range keys {
		keys[i] = fmt.Sprintf("user/%d", i*7919%len(keys))
	}
	for round := range maptest.Size(60, 10) {
		var (
			m        alex.Map[string, int]
			writers  sync.WaitGroup
			messages [2]string
		)
		for w := range messages {
			writers.Go(func() {
				messages[w] = panicOf(func() {
					for i := 0; ; i++ {
						m.Set(keys[(i+w*len(keys)/2)%len(keys)], i)
						if round%2 == 0 {
							m.Delete(keys[i*31%len(keys)])
						}
					}
				})
			})
		}
		writers.Wait()
		for _, message := range messages {
			require.Contains(t, message, "concurrent map writes")
		}
	}
}
