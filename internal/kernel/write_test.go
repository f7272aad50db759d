package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// testLeaf is a leaf with values of eight bytes or none, all of whose state can be compared.
type testLeaf struct {
	leaf   *Leaf
	memory []int64
	root   Root
}

func newTestLeaf(t *testing.T, groups int, valueBytes uintptr, random *rand.Rand) *testLeaf {
	words := GroupSlots + int(valueBytes)
	memory, used := guarded[int64](t, words*groups, random), guarded[uint64](t, (groups+7)/8, random)
	leaf := &Leaf{
		LeafRef: LeafRef{LinearModel{Slope: 1 << 54, Last: uint64(groups - 2)}, unsafe.Pointer(&memory[valueBytes])},
		Used:    &used[0], Slots: int16(groups * GroupSlots), MaxLen: int16(groups * GroupSlots), LastInsert: NoSlot,
	}
	l := &testLeaf{leaf, memory, Root{Top: unsafe.Pointer(leaf), Stride: uintptr(8 * words), Value: valueBytes}}
	for slot := range int(leaf.Slots) {
		leaf.group(l.root.Stride, slot>>3)[slot&7] = Gap
	}
	return l
}

var pointees [1 << 12]byte

// valueFor returns a word that tells normalized keys apart, and is a valid pointer.
func valueFor(norm int64) uint64 {
	return uint64(uintptr(unsafe.Pointer(&pointees[norm&(1<<12-1)])))
}

func (l *testLeaf) put(slot int, norm int64) {
	l.leaf.group(l.root.Stride, slot>>3)[slot&7] = norm
	if l.root.Value > 0 {
		*(*uint64)(unsafe.Pointer(l.root.value(l.leaf.Norms, slot))) = valueFor(norm)
	}
	*l.leaf.Word(slot) |= 1 << (slot & 63)
	l.leaf.Len++
	if l.leaf.Len == 1 {
		l.leaf.First = int16(slot)
	}
	l.leaf.End = int16(slot + 1)
}

// norms returns the normalized keys of the leaf's entries, and checks their values.
func (l *testLeaf) norms(t *testing.T) (stored []int64) {
	for slot := range int(l.leaf.Slots) {
		norm := l.leaf.norm(l.root.Stride, slot)
		if *l.leaf.Word(slot)>>(slot&63)&1 == 0 {
			require.Equal(t, int64(Gap), norm)
			continue
		}
		stored = append(stored, norm)
		if l.root.Value > 0 {
			require.Equal(t, valueFor(norm), *(*uint64)(unsafe.Pointer(l.root.value(l.leaf.Norms, slot))))
		}
	}
	return stored
}

// twinLeaves returns two equal leaves, and their normalized keys.
func twinLeaves(t *testing.T, valueBytes uintptr, random *rand.Rand) (a, b *testLeaf, norms []int64) {
	groups := 3 + random.IntN(12)
	a, b = newTestLeaf(t, groups, valueBytes, random), newTestLeaf(t, groups, valueBytes, random)
	for slot, norm := random.IntN(6), int64(0); slot < groups*GroupSlots && norm != Gap; slot += 1 + random.IntN(4) {
		norm = int64(slot)*128 - 300
		if slot >= groups*GroupSlots-2 {
			norm = Gap
		}
		a.put(slot, norm)
		b.put(slot, norm)
		norms = append(norms, norm)
	}
	return a, b, norms
}

type insertFunc func(root *Root, norm int64, p *Insertion)

func insertPointer(root *Root, norm int64, p *Insertion) {
	pointer := PointerInsertion{Insertion: *p}
	TryInsertPointer(root, norm, &pointer)
	*p = pointer.Insertion
}

func TestTryInsert(t *testing.T) {
	t.Run("words", func(t *testing.T) { testInsert(t, TryInsert, 8) })
	t.Run("no values", func(t *testing.T) { testInsert(t, TryInsertKey, 0) })
	if bits.UintSize == 64 {
		t.Run("pointers", func(t *testing.T) { testInsert(t, insertPointer, 8) })
	}
}

func testInsert(t *testing.T, insert insertFunc, valueBytes uintptr) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		done, twinDone := 0, 0
		for range 200 {
			got, twin, norms := twinLeaves(t, valueBytes, random)
			for range 2 * got.leaf.Slots {
				norm := random.Int64N(int64(got.leaf.Slots)*128+400) - 400
				if random.IntN(8) == 0 {
					norm = norms[random.IntN(len(norms))]
				}
				var pos Position
				Seek(&got.root, norm, &pos)
				p := Insertion{Value: valueFor(norm), Owner: uint64(random.IntN(20) / 19)}
				q := p
				insert(&got.root, norm, &p)
				if p.Existing != nil {
					require.Equal(t, got.root.value(got.leaf.Norms, pos.At), p.Existing)
					require.Equal(t, []int64{norm, 0}, []int64{got.leaf.norm(got.root.Stride, pos.At), int64(p.Owner)})
				} else if !p.Done {
					require.Equal(t, pos, p.Position)
				}
				tryInsertPortable(&twin.root, norm, &q)
				if q.Done {
					twinDone++
				}
				if p.Done != q.Done {
					require.False(t, p.Done, "a tier may only decline")
					break
				}
				if p.Done {
					at, present := slices.BinarySearch(norms, norm)
					require.False(t, present)
					norms, done = slices.Insert(norms, at, norm), done+1
				}
			}
			if done == twinDone {
				require.Equal(t, twin.memory, got.memory)
				require.Equal(t, twin.leaf.Words(), got.leaf.Words())
				a, b := got.leaf, twin.leaf
				require.Equal(t, []int16{b.Len, b.First, b.End, b.LastInsert}, []int16{a.Len, a.First, a.End, a.LastInsert})
			}
			require.Equal(t, norms, got.norms(t))
		}
		require.Contains(t, []int{0, twinDone}, done, "a tier inserts as its twin does, or never")
		require.Greater(t, twinDone, 150)
	})
}

func TestTryDelete(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		done := 0
		for round := range 400 {
			got, twin, norms := twinLeaves(t, uintptr(round%2*8), random)
			for _, l := range []*Leaf{got.leaf, twin.leaf} {
				l.MinLen, l.Writes = 3, math.MaxUint16-5
			}
			for range norms {
				at := random.IntN(len(norms))
				norm, owner := norms[at]-int64(random.IntN(8)/7), uint64(random.IntN(20)/19)
				var pos Position
				Seek(&got.root, norm, &pos)
				value := TryDelete(&got.root, norm, owner)
				require.Equal(t, tryDeletePortable(&twin.root, norm, owner) != nil, value != nil)
				if value != nil {
					require.Equal(t, []int64{norms[at], 0}, []int64{norm, int64(owner)})
					require.Equal(t, got.root.value(got.leaf.Norms, pos.At), value)
					norms, done = slices.Delete(norms, at, at+1), done+1
				}
			}
			require.Equal(t, norms, got.norms(t))
			a, b := *got.leaf, *twin.leaf
			a.Norms, a.Used = b.Norms, b.Used
			require.Equal(t, b, a)
			require.Len(t, norms, int(a.Len))
		}
		require.Greater(t, done, 1000)
	})
}
