package kernel

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/keycode"
)

// randomImage is full of long shared parts, zeros and prefixes of other images.
func randomImage(random *rand.Rand, prefix string) string {
	text := []byte(prefix)
	for range random.IntN(4) {
		text = append(text, strings.Repeat("\x00\x01p\xff"[random.IntN(4):][:1], []int{1, 1, 2, 7, 70}[random.IntN(5)])...)
	}
	return string(text)
}

// atGuardPage returns a copy of text that starts or ends at a guard page.
func atGuardPage(t *testing.T, text string, random *rand.Rand) string {
	memory := guardedBytes(t, max(len(text), 1), random.IntN(2) == 0)
	return unsafe.String(&memory[0], copy(memory, text))
}

// imageTree returns a node over leaves with random skips, and its separators.
func imageTree(t *testing.T, random *rand.Rand, prefix string) (*Root, []string) {
	var images []string
	for range 1 + random.IntN(40) {
		images = append(images, atGuardPage(t, randomImage(random, prefix), random))
	}
	slices.Sort(images)
	images = slices.Compact(images)
	var probe Node
	probe.SetPrefix(images[0][:keycode.SharedBytes(images[0], images[len(images)-1])])
	seps := make([]int64, len(images))
	for i, image := range images {
		im := keycode.ImageOf(image)
		code, ok := probe.ImageCode(&im)
		require.True(t, ok)
		seps[i] = code - 1
	}
	node := randomNode(t, random, seps)
	node.Images = images
	node.SetPrefix(probe.Prefix)
	leaves, _, slots := randomLeaf(t, random)
	for _, slot := range slots {
		(*Ref)(leaves.Top).group(leaves.Stride, slot/GroupSlots)[slot%GroupSlots] = Gap
	}
	for range len(images) + 1 {
		leaf := *(*Leaf)(leaves.Top)
		leaf.Slope = max(leaf.Slope, 1)
		if leaf.Slots <= FlatGroups*GroupSlots && random.IntN(2) == 0 {
			leaf.Slope = 0
		}
		leaf.SetSkip(random.IntN(8*len(prefix) + 200))
		node.Children, node.Refs = append(node.Children, Child{Node: unsafe.Pointer(&leaf)}), append(node.Refs, leaf.Ref)
	}
	if random.IntN(2) == 0 {
		node.Refs = nil
	}
	return &Root{Top: unsafe.Pointer(node), Height: 1, Stride: leaves.Stride, Value: leaves.Value, TurnBits: RouteBits}, images
}

func TestDescentByImage(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 120 {
			prefix := strings.Repeat("q", random.IntN(30))
			root, images := imageTree(t, random, prefix)
			for range 60 {
				image := atGuardPage(t, randomImage(random, []string{prefix, prefix[:len(prefix)/2], images[random.IntN(len(images))]}[random.IntN(3)]), random)
				child, isSeparator := slices.BinarySearch(images, image)
				if isSeparator {
					child++
				}
				node, im := (*Node)(root.Top), keycode.ImageOf(image)
				ref := node.Ref(child)
				want := Landing{ref, (*Leaf)(node.Children[child].Node), uint64(child), keycode.LeafCode(im.From(ref.Skip())) | im.Tag(), im.Head}
				var got Landing
				Land(root, image, &got)
				require.True(t, got == want, "%q among %q: %+v, not %+v", image, images, got, want)

				payload, flat := FindImage(root, image)
				require.True(t, payload == nil && flat == (ref.Last+2 <= FlatGroups))
				slot := ref.Cell(want.Code)*GroupSlots + random.IntN(WindowSlots)
				if flat {
					slot = random.IntN(int(ref.Last+2) * GroupSlots)
				}
				code := &ref.group(root.Stride, slot/GroupSlots)[slot%GroupSlots]
				old := *code
				*code = want.Code
				payload, _ = FindImage(root, image)
				require.True(t, payload == root.value(ref.Codes, slot))
				*code = old
			}
		}
	})
}
