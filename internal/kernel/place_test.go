package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// plainLeaf is a leaf with eight-byte values, all of whose state can be compared.
type plainLeaf struct {
	leaf   *Leaf
	memory []int64
	root   Root
}

func newPlainLeaf(t *testing.T, groups int, random *rand.Rand) *plainLeaf {
	memory, used := guarded[int64](t, 2*GroupSlots*groups, random), guarded[uint64](t, (groups+7)/8, random)
	for i := range memory {
		memory[i] = Gap
	}
	leaf := &Leaf{
		Ref:  Ref{Line{Slope: 1 << 54, Last: uint64(groups - 2)}, unsafe.Pointer(&memory[GroupSlots])},
		Used: &used[0], Slots: int16(groups * GroupSlots), Full: int16(groups * GroupSlots), Recent: NoSlot,
	}
	return &plainLeaf{leaf, memory, Root{Top: unsafe.Pointer(leaf), Stride: 16 * GroupSlots, Value: 8}}
}

func (l *plainLeaf) put(slot int, code int64) {
	l.memory[slot/8*16+slot%8], l.memory[slot/8*16+8+slot%8] = -code, code
	*l.leaf.Word(slot) |= 1 << (slot & 63)
	if l.leaf.Len++; l.leaf.Len == 1 {
		l.leaf.First = int16(slot)
	}
	l.leaf.End = int16(slot + 1)
}

func TestPlace(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		done, twinDone := 0, 0
		for range 300 {
			groups := 3 + random.IntN(12)
			got, twin := newPlainLeaf(t, groups, random), newPlainLeaf(t, groups, random)
			var codes []int64
			for slot := random.IntN(6); slot < groups*GroupSlots; slot += 1 + random.IntN(4) {
				codes = append(codes, int64(slot)*128-300)
				if slot >= groups*GroupSlots-2 {
					codes[len(codes)-1] = Gap
				}
				got.put(slot, codes[len(codes)-1])
				twin.put(slot, codes[len(codes)-1])
				if codes[len(codes)-1] == Gap {
					break
				}
			}
			for range groups * 2 * GroupSlots {
				code := random.Int64N(int64(groups)*1024+400) - 400
				if random.IntN(8) == 0 {
					code = codes[random.IntN(len(codes))]
				}
				var spot Spot
				Seek(&got.root, code, &spot)
				p := Placement{Value: uint64(-code), Owner: uint64(random.IntN(20) / 19)}
				q := p
				if Place(&got.root, code, &p); p.Held != nil {
					require.Equal(t, got.root.value(got.leaf.Codes, spot.At), p.Held)
					require.Equal(t, []int64{code, 0}, []int64{got.leaf.code(got.root.Stride, spot.At), int64(p.Owner)})
				} else if !p.Done {
					require.Equal(t, spot, p.Spot)
				}
				if placePortable(&twin.root, code, &q); q.Done {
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
			var stored []int64
			for slot := got.leaf.Next(0); slot < int(got.leaf.Slots); slot = got.leaf.Next(slot + 1) {
				stored = append(stored, got.leaf.code(got.root.Stride, slot))
				require.Equal(t, -stored[len(stored)-1], *(*int64)(got.root.value(got.leaf.Codes, slot)))
			}
			require.Equal(t, codes, stored)
		}
		require.Contains(t, []int{0, twinDone}, done, "a tier places as its twin does, or never")
		require.Greater(t, twinDone, 200)
	})
}
