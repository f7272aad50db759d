package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

// treeMaker makes trees with one-word values and leaves of MinGroups groups.
type treeMaker struct {
	t      *testing.T
	random *rand.Rand
}

const treeStride = 2 * GroupSlots // in words

func (m treeMaker) leaf(norms []int64) *Leaf {
	const slots = MinGroups * GroupSlots
	memory, used := slices.Repeat([]int64{Gap}, MinGroups*treeStride), new(uint64)
	taken := m.random.Perm(slots)[:len(norms)]
	slices.Sort(taken)
	for i, slot := range taken {
		memory[slot/8*treeStride+GroupSlots+slot%8] = norms[i]
		*used |= 1 << slot
	}
	return &Leaf{
		LeafRef: LeafRef{LinearModel: randomModel(m.random, norms, MinGroups-1), Norms: unsafe.Pointer(&memory[GroupSlots])},
		Used:    used, Slots: slots, First: int16(taken[0]), End: int16(taken[len(taken)-1] + 1),
	}
}

// subtree cuts normalized keys into about fanouts[0] children, and so on down.
func (m treeMaker) subtree(norms []int64, fanouts []int) unsafe.Pointer {
	if len(fanouts) == 0 {
		return unsafe.Pointer(m.leaf(norms))
	}
	var (
		seps     []int64
		children []Child
		refs     []LeafRef
	)
	for part := range slices.Chunk(norms, (len(norms)+fanouts[0]-1)/fanouts[0]) {
		child := m.subtree(part, fanouts[1:])
		seps, children = append(seps, part[len(part)-1]), append(children, Child{Node: child})
		if len(fanouts) == 1 {
			refs = append(refs, (*Leaf)(child).LeafRef)
		}
	}
	node := randomNode(m.t, m.random, seps[:len(seps)-1])
	setChildren(node, children, m.random)
	if node.Children != nil && m.random.IntN(3) > 0 {
		node.Refs = refs
	}
	return unsafe.Pointer(node)
}

// The other tests compare each Go twin with a plain scan of one leaf or node. This one
// compares each tier with the twins on whole trees. The roots have both fewer and more
// than FenceStep children, and than the number at which a batch prefetches parents.
func TestDescent(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for _, fanouts := range [][]int{{2}, {200}, {2, 40}, {16, 5}, {17, 5}, {40, 3}, {3, 20, 3}, {18, 2, 2, 2}} {
			for range 3 {
				n := 6
				for _, fanout := range fanouts {
					n *= fanout
				}
				norms := randomNorms(random, n)
				root := &Root{Top: treeMaker{t, random}.subtree(norms, fanouts), Height: len(fanouts), Stride: 8 * treeStride, Value: 8}
				probes := around(norms)
				for _, norm := range probes {
					checkDescent(t, root, norm)
				}
				checkBatch(t, root, nil)
				for batch := range slices.Chunk(probes, BatchSize) {
					checkBatch(t, root, batch)
				}
			}
		}
	})
}

func checkDescent(t *testing.T, root *Root, norm int64) {
	type answers struct {
		find, floor, ceil   Payload
		floorNorm, ceilNorm int64
		pos                 Position
	}
	got, want := answers{find: Find(root, norm)}, answers{find: findPortable(root, norm)}
	got.floor, got.floorNorm = Floor(root, norm)
	want.floor, want.floorNorm = floorPortable(root, norm)
	got.ceil, got.ceilNorm = Ceil(root, norm)
	want.ceil, want.ceilNorm = ceilPortable(root, norm)
	Seek(root, norm, &got.pos)
	seekPortable(root, norm, &want.pos)
	if got != want {
		t.Fatalf("key %d at height %d: got %+v, want %+v", norm, root.Height, got, want)
	}
}

func checkBatch(t *testing.T, root *Root, norms []int64) {
	var got, want Batch
	PrefetchWrites(root, norms) // it only prefetches, but must end and not fault
	LocateWindows(root, norms, &got)
	locateWindowsPortable(root, norms, &want)
	require.True(t, got == want, "LocateWindows at height %d", root.Height)
	MatchWindows(root, norms, &got)
	matchWindowsPortable(root, norms, &want)
	require.True(t, got == want, "MatchWindows at height %d", root.Height)
}

// setChildren stores children in a node in one of the two ways.
func setChildren(node *Node, children []Child, random *rand.Rand) {
	node.Fanout = len(children)
	separate := random.IntN(3) == 0
	for part := range slices.Chunk(children, BlockSize) {
		var block Block
		if separate {
			block.Children = new([BlockSize]Child)
			copy(block.Children[:], part)
		}
		node.Blocks = append(node.Blocks, block)
	}
	if !separate {
		node.Children = children
	}
}
