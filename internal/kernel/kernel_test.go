package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// Every tier, the portable one included, is compared with a plain scan. The arrays end at
// a guard page, or start at one, so a load outside them faults.

func eachTier(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	for _, name := range Available() {
		t.Run(name, func(t *testing.T) {
			defer Use(name)()
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

func guarded[T int64 | int32 | uint64 | uint16](t *testing.T, n int, random *rand.Rand) []T {
	memory := guardedBytes(t, max(n, 1)*int(unsafe.Sizeof(T(0))), random.IntN(2) == 0)
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), n)
}

func randomNorms(random *rand.Rand, n int) []int64 {
	shift := random.UintN(60)
	norms := make([]int64, n)
	for i := range norms {
		norms[i] = int64(random.Uint64()) >> shift
		if random.IntN(n) == 0 {
			norms[i] = [...]int64{math.MinInt64, math.MaxInt64, math.MaxInt64 - 1}[random.IntN(3)]
		}
	}
	slices.Sort(norms)
	return slices.Compact(norms)
}

// randomModel is sometimes a fair fit and sometimes useless.
func randomModel(random *rand.Rand, norms []int64, buckets int) LinearModel {
	linear := LinearModel{Base: norms[0], Slope: random.Uint64() >> (1 + random.UintN(63)), Last: uint64(max(buckets-1, 0))}
	if span := uint64(norms[len(norms)-1] - norms[0]); random.IntN(2) == 0 && span > 2*uint64(buckets) {
		linear.Slope = math.MaxUint64 / span * uint64(buckets)
	}
	return linear
}

func around(norms []int64) []int64 {
	probes := []int64{math.MinInt64, 0, math.MaxInt64}
	for _, norm := range norms {
		probes = append(probes, norm-1, norm, norm+1)
	}
	return probes
}

// randomLeaf returns a tree of one leaf, and the slot of each normalized key.
func randomLeaf(t *testing.T, random *rand.Rand) (root *Root, norms []int64, slots []int) {
	groups, valueWords := [...]int{3, 4, 5, 7, 8, 9, 60}[random.IntN(7)], [...]int{0, 3, 8, 24}[random.IntN(4)]
	norms = randomNorms(random, 1+random.IntN(groups*GroupSlots>>random.UintN(4)))
	slots = random.Perm(groups * GroupSlots)[:len(norms)]
	slices.Sort(slots)

	stride := valueWords + GroupSlots
	memory, used := guarded[int64](t, groups*stride, random), guarded[uint64](t, (groups+7)/8, random)
	for i := range memory {
		memory[i] = Gap
	}
	for i, slot := range slots {
		memory[slot/8*stride+valueWords+slot%8] = norms[i]
		used[slot/64] |= 1 << (slot % 64)
	}
	leaf := &Leaf{
		LeafRef: LeafRef{randomModel(random, norms, groups-1), unsafe.Pointer(&memory[valueWords])},
		Used:    &used[0], Slots: int16(groups * GroupSlots), First: int16(slots[0]), End: int16(slots[len(slots)-1] + 1),
	}
	if sides, i := slices.Concat([]int{-1}, slots, []int{groups * GroupSlots}), random.IntN(2*len(slots)); i <= len(slots) {
		leaf.RunBelow, leaf.RunAt = int16(sides[i]), int16(sides[i+1])
	}
	return &Root{Top: unsafe.Pointer(leaf), Stride: uintptr(8 * stride), Value: uintptr(valueWords)}, norms, slots
}

func TestLeafSearch(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 300 {
			root, norms, slots := randomLeaf(t, random)
			for _, norm := range around(norms) {
				checkLeafSearch(t, root, norms, slots, norm)
			}
		}
	})
}

func checkLeafSearch(t *testing.T, root *Root, norms []int64, slots []int, norm int64) {
	type entry struct {
		value Payload
		norm  int64
	}
	leaf := (*Leaf)(root.Top)
	at := func(i int) entry {
		if i < 0 || i == len(norms) {
			return entry{}
		}
		group := unsafe.Add(leaf.Norms, slots[i]/8*int(root.Stride)-8*int(root.Value))
		return entry{Payload(unsafe.Add(group, slots[i]%8*int(root.Value))), norms[i]}
	}
	expect := func(what string, ok bool) {
		if !ok {
			t.Fatalf("%s of %d is wrong; keys %v in slots %v", what, norm, norms, slots)
		}
	}
	i, present := slices.BinarySearch(norms, norm)
	want, exact, below := Position{Leaf: leaf, Below: -1, At: int(leaf.Slots)}, entry{}, at(i-1)
	if i > 0 {
		want.Below = slots[i-1]
	}
	if i < len(norms) {
		want.At = slots[i]
	}
	if present {
		exact, below = at(i), at(i)
	}

	expect("Find", Find(root, norm) == exact.value)
	value, found := Floor(root, norm)
	expect("Floor", entry{value, found} == below)
	value, found = Ceil(root, norm)
	expect("Ceil", entry{value, found} == at(i))
	sought, searched := Position{}, Position{Leaf: leaf}
	Seek(root, norm, &sought)
	SearchLeaf(root, norm, &searched)
	expect("Seek", sought == want)
	expect("SearchLeaf", searched == want)
	var batch Batch
	LocateWindows(root, []int64{norm}, &batch)
	MatchWindows(root, []int64{norm}, &batch)
	if norm == Gap || uint(want.At-leaf.Bucket(norm)*GroupSlots) >= WindowSlots {
		exact.value = nil
	}
	expect("MatchWindows", batch[0] == exact.value)
}

// randomNode returns a node without children that has the separators seps.
func randomNode(t *testing.T, random *rand.Rand, seps []int64) *Node {
	node := &Node{Fences: new(Fences), Seps: guarded[int64](t, len(seps)+FenceStep, random)}
	copy(node.Seps, append(seps, slices.Repeat([]int64{Gap}, FenceStep)...))
	for i := range node.Fences.Fine {
		node.Fences.Fine[i] = node.Seps[min(i*FenceStep+FenceStep, len(node.Seps))-1]
		node.Fences.Coarse[i/8] = node.Fences.Fine[i]
	}
	if len(seps) > 0 && random.IntN(4) > 0 {
		node.LinearModel, node.Table = randomModel(random, seps, 2*len(seps)), guarded[uint16](t, 2*len(seps), random)
		for bucket := range node.Table {
			below, _ := slices.BinarySearchFunc(seps, bucket, func(sep int64, bucket int) int { return node.Bucket(sep) - bucket })
			node.Table[bucket] = uint16(below)
		}
	}
	return node
}

func TestFindChild(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 100 {
			seps := randomNorms(random, [...]int{1, 7, 16, 130, MaxChildren - 1}[random.IntN(5)])
			node := randomNode(t, random, seps)
			for _, norm := range around(seps) {
				if want, _ := slices.BinarySearch(seps, norm); FindChild(node, norm) != want {
					t.Fatalf("FindChild of %d is %d, want %d", norm, FindChild(node, norm), want)
				}
			}
		}
	})
}

func TestPredict(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 500 {
			drawn := randomNorms(random, 1+random.IntN(70))
			norms, slots := guarded[int64](t, len(drawn), random), guarded[int32](t, len(drawn), random)
			copy(norms, drawn)
			linear := randomModel(random, norms[random.IntN(len(norms)):], 1+random.IntN(2048))
			Predict(&linear, norms, slots)
			for i, norm := range norms {
				require.Equal(t, linear.Slot(norm), int(slots[i]))
				require.Equal(t, linear.Bucket(norm), int(slots[i])/GroupSlots)
			}
		}
	})
}

func TestChooseTier(t *testing.T) {
	for _, c := range []struct {
		request    string
		best, want uint8
		ignored    string
	}{
		{"", tierAVX512, tierAVX512, ""},
		{"avx2", tierAVX512, tierAVX2, ""},
		{"portable", tierAVX2, tierPortable, ""},
		{"avx512", tierAVX2, tierAVX2, "ALEX_KERNEL=avx512 is not available on this CPU or in this build; using avx2"},
		{"", tierNEON, tierNEON, ""},
		{"neon", tierNEON, tierNEON, ""},
		{"portable", tierNEON, tierPortable, ""},
		{"avx2", tierNEON, tierNEON, "ALEX_KERNEL=avx2 is not available on this CPU or in this build; using neon"},
		{"neon", tierAVX512, tierAVX512, "ALEX_KERNEL=neon is not available on this CPU or in this build; using avx512"},
		{"sve", tierAVX2, tierAVX2, "ALEX_KERNEL=sve is not one of portable, avx2, avx512, neon; using avx2"},
	} {
		chosen, ignored := chooseTier(c.request, c.best)
		require.Equal(t, c.want, chosen)
		require.Equal(t, c.ignored, ignored)
	}
}

// The assembly scales indexes by shifts.
func TestSizesThatAssemblyAssumes(t *testing.T) {
	if bestTier == tierPortable {
		t.Skip("no search assembly here")
	}
	require.EqualValues(t, 32, unsafe.Sizeof(LeafRef{}))
	require.EqualValues(t, 16, unsafe.Sizeof(Child{}))
}
