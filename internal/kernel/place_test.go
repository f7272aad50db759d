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

// plainLeaf is a leaf with values of eight bytes or none, all of whose state can be compared.
type plainLeaf struct {
	leaf   *Leaf
	memory []int64
	root   Root
}

func newPlainLeaf(t *testing.T, groups int, valueBytes uintptr, random *rand.Rand) *plainLeaf {
	words := GroupSlots + int(valueBytes)
	memory, used := guarded[int64](t, words*groups, random), guarded[uint64](t, (groups+7)/8, random)
	leaf := &Leaf{
		Ref:  Ref{Line{Slope: 1 << 54, Last: uint64(groups - 2)}, unsafe.Pointer(&memory[valueBytes])},
		Used: &used[0], Slots: int16(groups * GroupSlots), Full: int16(groups * GroupSlots), Recent: NoSlot,
	}
	l := &plainLeaf{leaf, memory, Root{Top: unsafe.Pointer(leaf), Stride: uintptr(8 * words), Value: valueBytes}}
	for slot := range int(leaf.Slots) {
		leaf.group(l.root.Stride, slot>>3)[slot&7] = Gap
	}
	return l
}

var pointees [1 << 12]byte

// valueFor returns a word that tells codes apart, and is a valid pointer.
func valueFor(code int64) uint64 {
	return uint64(uintptr(unsafe.Pointer(&pointees[code&(1<<12-1)])))
}

func (l *plainLeaf) put(slot int, code int64) {
	l.leaf.group(l.root.Stride, slot>>3)[slot&7] = code
	if l.root.Value > 0 {
		*(*uint64)(l.root.value(l.leaf.Codes, slot)) = valueFor(code)
	}
	*l.leaf.Word(slot) |= 1 << (slot & 63)
	l.leaf.Len++
	if l.leaf.Len == 1 {
		l.leaf.First = int16(slot)
	}
	l.leaf.End = int16(slot + 1)
}

// codes returns those of the leaf's entries, and checks their values.
func (l *plainLeaf) codes(t *testing.T) (stored []int64) {
	for slot := range int(l.leaf.Slots) {
		code := l.leaf.code(l.root.Stride, slot)
		if *l.leaf.Word(slot)>>(slot&63)&1 == 0 {
			require.Equal(t, int64(Gap), code)
		} else if stored = append(stored, code); l.root.Value > 0 {
			require.Equal(t, valueFor(code), *(*uint64)(l.root.value(l.leaf.Codes, slot)))
		}
	}
	return stored
}

// twinLeaves returns two equal leaves, and their codes.
func twinLeaves(t *testing.T, valueBytes uintptr, random *rand.Rand) (a, b *plainLeaf, codes []int64) {
	groups := 3 + random.IntN(12)
	a, b = newPlainLeaf(t, groups, valueBytes, random), newPlainLeaf(t, groups, valueBytes, random)
	for slot, code := random.IntN(6), int64(0); slot < groups*GroupSlots && code != Gap; slot += 1 + random.IntN(4) {
		code = int64(slot)*128 - 300
		if slot >= groups*GroupSlots-2 {
			code = Gap
		}
		a.put(slot, code)
		b.put(slot, code)
		codes = append(codes, code)
	}
	return a, b, codes
}

type placer func(root *Root, code int64, p *Placement)

func placeByPointer(root *Root, code int64, p *Placement) {
	wide := PointerPlacement{Placement: *p}
	PlacePointer(root, code, &wide)
	*p = wide.Placement
}

func TestPlace(t *testing.T) {
	t.Run("words", func(t *testing.T) { testPlacer(t, Place, 8) })
	t.Run("bare", func(t *testing.T) { testPlacer(t, PlaceBare, 0) })
	if bits.UintSize == 64 {
		t.Run("pointers", func(t *testing.T) { testPlacer(t, placeByPointer, 8) })
	}
}

func testPlacer(t *testing.T, place placer, valueBytes uintptr) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		done, twinDone := 0, 0
		for range 200 {
			got, twin, codes := twinLeaves(t, valueBytes, random)
			for range 2 * got.leaf.Slots {
				code := random.Int64N(int64(got.leaf.Slots)*128+400) - 400
				if random.IntN(8) == 0 {
					code = codes[random.IntN(len(codes))]
				}
				var spot Spot
				Seek(&got.root, code, &spot)
				p := Placement{Value: valueFor(code), Owner: uint64(random.IntN(20) / 19)}
				q := p
				place(&got.root, code, &p)
				if p.Held != nil {
					require.Equal(t, got.root.value(got.leaf.Codes, spot.At), p.Held)
					require.Equal(t, []int64{code, 0}, []int64{got.leaf.code(got.root.Stride, spot.At), int64(p.Owner)})
				} else if !p.Done {
					require.Equal(t, spot, p.Spot)
				}
				placePortable(&twin.root, code, &q)
				if q.Done {
					twinDone++
				}
				if p.Done != q.Done {
					require.False(t, p.Done, "a tier may only decline")
					break
				}
				if p.Done {
					at, present := slices.BinarySearch(codes, code)
					require.False(t, present)
					codes, done = slices.Insert(codes, at, code), done+1
				}
			}
			if done == twinDone {
				require.Equal(t, twin.memory, got.memory)
				require.Equal(t, twin.leaf.Words(), got.leaf.Words())
				a, b := got.leaf, twin.leaf
				require.Equal(t, []int16{b.Len, b.First, b.End, b.Recent}, []int16{a.Len, a.First, a.End, a.Recent})
			}
			require.Equal(t, codes, got.codes(t))
		}
		require.Contains(t, []int{0, twinDone}, done, "a tier places as its twin does, or never")
		require.Greater(t, twinDone, 150)
	})
}

func TestRemove(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		done := 0
		for round := range 400 {
			got, twin, codes := twinLeaves(t, uintptr(round%2*8), random)
			for _, l := range []*Leaf{got.leaf, twin.leaf} {
				l.Low, l.Writes = 3, math.MaxUint16-5
			}
			for range codes {
				at := random.IntN(len(codes))
				code, owner := codes[at]-int64(random.IntN(8)/7), uint64(random.IntN(20)/19)
				var spot Spot
				Seek(&got.root, code, &spot)
				value := Remove(&got.root, code, owner)
				require.Equal(t, removePortable(&twin.root, code, owner) != nil, value != nil)
				if value != nil {
					require.Equal(t, []int64{codes[at], 0}, []int64{code, int64(owner)})
					require.Equal(t, got.root.value(got.leaf.Codes, spot.At), value)
					codes, done = slices.Delete(codes, at, at+1), done+1
				}
			}
			require.Equal(t, codes, got.codes(t))
			a, b := *got.leaf, *twin.leaf
			a.Codes, a.Used = b.Codes, b.Used
			require.Equal(t, b, a)
			require.Len(t, codes, int(a.Len))
		}
		require.Greater(t, done, 1000)
	})
}
