// The tests that compare this package with google/btree are in bench/internal/dropin, whose module
// may depend on that.
package btree_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/btree"
	"github.com/alexmap/alexmap/internal/limits"
)

// item has a key of each kind, and they all follow from one number.
type item struct {
	number uint64
	bytes  []byte
	text   string
}

// newItem returns an item whose bytes and text are the prefix and 32 more bytes.
func newItem(prefix string, n int) *item {
	it := &item{bytes: append([]byte(prefix), make([]byte, 32)...)}
	it.renumber(n)
	return it
}

// renumber changes the item's keys, and overwrites its bytes where they are.
func (it *item) renumber(n int) {
	random := rand.NewPCG(uint64(n), 1)
	it.number = random.Uint64()
	for at := len(it.bytes) - 32; at < len(it.bytes); at += 8 {
		binary.BigEndian.PutUint64(it.bytes[at:], random.Uint64())
	}
	it.text = string(it.bytes)
}

type tree = btree.BTreeG[*item]

var kinds = []struct {
	name      string
	create    func() *tree
	mostBytes float64 // of heap for each item
}{
	{"number", func() *tree { return btree.NewKeyed(func(it *item) uint64 { return it.number }) }, 28},
	{"bytes", func() *tree { return btree.NewKeyed(func(it *item) []byte { return it.bytes }) }, 45},
	{"text", func() *tree { return btree.NewKeyed(func(it *item) string { return it.text }) }, 45},
	{"less", func() *tree {
		return btree.NewG(32, func(a, b *item) bool { return bytes.Compare(a.bytes, b.bytes) < 0 })
	}, 26},
}

// eachShape runs test on each kind of tree, with standard nodes and with tiny ones. Under the long
// prefix a separator points into a key, rather than copy it.
func eachShape(t *testing.T, test func(t *testing.T, tr *tree, prefix string)) {
	for _, kind := range kinds {
		for nodes, sizes := range map[string]limits.Sizes{"standard": limits.Standard, "tiny": limits.Tiny} {
			for keys, prefix := range map[string]string{"short": "", "long": strings.Repeat("long/", 30)} {
				t.Run(kind.name+"/nodes="+nodes+"/keys="+keys, func(t *testing.T) {
					defer limits.Use(sizes)()
					test(t, kind.create(), prefix)
				})
			}
		}
	}
}

// removals are the ways in which an item leaves a tree. Each is given an item that equals one that
// the tree has had.
var removals = []func(*tree, *item) (*item, bool){
	(*tree).ReplaceOrInsert,
	(*tree).Delete,
	func(tr *tree, _ *item) (*item, bool) { return tr.DeleteMin() },
	func(tr *tree, _ *item) (*item, bool) { return tr.DeleteMax() },
}

func TestRemovedItemsAreCollected(t *testing.T) {
	eachShape(t, func(t *testing.T, tr *tree, prefix string) {
		for _, n := range []int{10, 4000} {
			for i := range n {
				tr.ReplaceOrInsert(newItem(prefix, i))
			}
			for way, remove := range removals {
				var items []weak.Pointer[item]
				var keys []weak.Pointer[byte]
				count := n / 4
				if way == 0 {
					count = n
				}
				for i := range count {
					old, ok := remove(tr, newItem(prefix, i))
					require.True(t, ok)
					items = append(items, weak.Make(old))
					keys = append(keys, weak.Make(&old.bytes[0]))
				}
				runtime.GC()
				for i := range items {
					if items[i].Value() != nil || keys[i].Value() != nil {
						t.Fatalf("removal %d of %d items: item %d is still reachable", way, n, i)
					}
				}
				require.NoError(t, tr.Check())
			}
		}
	})
}

func TestRemovedItemsCanBeChangedAndInsertedAgain(t *testing.T) {
	const n = 3000
	eachShape(t, func(t *testing.T, tr *tree, prefix string) {
		random := rand.New(rand.NewPCG(1, 1))
		held := map[*item]bool{}
		for i := range n {
			it := newItem(prefix, i)
			tr.ReplaceOrInsert(it)
			held[it] = true
		}
		spare := newItem(prefix, 0)
		for range 5 * n {
			spare.renumber(random.IntN(2 * n))
			way := random.IntN(len(removals))
			old, ok := removals[way](tr, spare)
			if way == 0 {
				held[spare] = true
				spare = newItem(prefix, 0)
			}
			if ok {
				require.True(t, held[old])
				delete(held, old)
				old.renumber(-1)
				spare = old
			}
			if tr.Len() < n {
				spare.renumber(2*n + random.IntN(1<<30))
				if _, replaced := tr.ReplaceOrInsert(spare); replaced {
					t.Fatal("a new key was present")
				}
				held[spare] = true
				spare = newItem(prefix, 0)
			}
		}
		require.NoError(t, tr.Check())
		require.Equal(t, len(held), tr.Len())
		for it := range held {
			got, _ := tr.Get(it)
			require.Same(t, it, got)
		}
	})
}

func TestCallbackMayWrite(t *testing.T) {
	eachShape(t, func(t *testing.T, tr *tree, prefix string) {
		for i := range 1000 {
			tr.ReplaceOrInsert(newItem(prefix, i))
		}
		want := slices.Collect(tr.All())
		var clone *tree
		var got []*item
		for it := range tr.All() {
			clone = tr.Clone()
			tr.Delete(it)
			tr.ReplaceOrInsert(it)
			got = append(got, it)
		}
		require.True(t, slices.Equal(want, got))
		require.NoError(t, tr.Check())
		for it := range tr.Backward() {
			require.Same(t, want[tr.Len()-1], it)
			tr.Delete(it)
		}
		require.Zero(t, tr.Len())
		require.True(t, slices.Equal(want, slices.Collect(clone.All())))
	})
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first only moves what pools hold aside
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func TestHeapForEachItem(t *testing.T) {
	sizes := []int{10_000, 100_000}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, kind := range kinds {
		for _, n := range sizes {
			tr := kind.create()
			items := make([]*item, n)
			for range 2 { // the second pass replaces every item
				for i := range items {
					items[i] = newItem("", i)
					tr.ReplaceOrInsert(items[i])
				}
			}
			with := liveBytes()
			tr.Clear(false)
			perItem := (with - liveBytes()) / float64(n)
			runtime.KeepAlive(items)
			t.Logf("%s, %d items: %.1f bytes each", kind.name, n, perItem)
			assert.LessOrEqual(t, perItem, kind.mostBytes, "%s, %d items", kind.name, n)
		}
	}
}

func TestGetAndReplaceDoNotAllocate(t *testing.T) {
	for _, kind := range kinds {
		tr := kind.create()
		for _, n := range []int{5, 2000} {
			for i := range n {
				tr.ReplaceOrInsert(newItem("", i))
			}
			present, absent := newItem("", 3), newItem("", -1)
			require.Zero(t, testing.AllocsPerRun(100, func() {
				tr.Get(present)
				tr.Has(absent)
				tr.ReplaceOrInsert(present)
			}), kind.name)
		}
	}
}

func TestNewKeyedNamesAFieldWithNoOrder(t *testing.T) {
	type key struct {
		ID    int
		Owner *string
	}
	defer func() { require.Regexp(t, `^btree: .*field Owner .*NewG`, recover()) }()
	btree.NewKeyed(func(k key) key { return k })
}

func TestZeroTreeReadsAsEmpty(t *testing.T) {
	var tr btree.BTree
	one := btree.Int(1)
	for _, got := range []btree.Item{tr.Get(one), tr.Min(), tr.Max(), tr.Delete(one), tr.DeleteMin(), tr.DeleteMax()} {
		require.Nil(t, got)
	}
	tr.Ascend(nil)
	tr.Clear(true)
	require.Zero(t, tr.Clone().Len())
	require.PanicsWithValue(t, "btree: insert into a tree that no constructor made", func() { tr.ReplaceOrInsert(one) })
}
