package kernel

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/radix"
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
	var encodings []string
	for range 1 + random.IntN(40) {
		encodings = append(encodings, atGuardPage(t, randomImage(random, prefix), random))
	}
	slices.Sort(encodings)
	encodings = slices.Compact(encodings)
	var probe Node
	probe.SetPrefix(encodings[0][:normkey.SharedBytes(encodings[0], encodings[len(encodings)-1])])
	seps := make([]int64, len(encodings))
	for i, encoding := range encodings {
		enc := normkey.EncodingOf(encoding)
		norm, ok := probe.Normalize(&enc)
		require.True(t, ok)
		seps[i] = norm - 1
	}
	node := randomNode(t, random, seps)
	node.Encodings = encodings
	node.SetPrefix(probe.Prefix)
	node.Ties = make([]*radix.Level, len(encodings))
	for i, sep := range seps {
		lo, _ := slices.BinarySearch(seps, sep)
		if hi, _ := slices.BinarySearch(seps, sep+1); hi-lo > 1 {
			node.Ties[i] = radix.Build(encodings[lo:hi], len(probe.Prefix)+radix.DigitBytes)
		}
	}
	leaves, _, slots := randomLeaf(t, random)
	for _, slot := range slots {
		(*LeafRef)(leaves.Top).group(leaves.Stride, slot/GroupSlots)[slot%GroupSlots] = Gap
	}
	var children []Child
	for range len(encodings) + 1 {
		leaf := *(*Leaf)(leaves.Top)
		leaf.Slope = max(leaf.Slope, 1)
		if leaf.Slots <= FlatGroups*GroupSlots && random.IntN(2) == 0 {
			leaf.Slope = 0
		}
		leaf.SetPrefixBits(random.IntN(8*len(prefix) + 200))
		children, node.Refs = append(children, Child{Node: unsafe.Pointer(&leaf)}), append(node.Refs, leaf.LeafRef)
	}
	setChildren(node, children, random)
	if node.Children == nil || random.IntN(2) == 0 {
		node.Refs = nil
	}
	return &Root{Top: unsafe.Pointer(node), Height: 1, Stride: leaves.Stride, Value: leaves.Value, TurnBits: PathBits}, encodings
}

func TestDescentByImage(t *testing.T) {
	eachTier(t, func(t *testing.T, random *rand.Rand) {
		for range 120 {
			prefix := strings.Repeat("q", random.IntN(30))
			root, encodings := imageTree(t, random, prefix)
			for range 60 {
				encoding := atGuardPage(t, randomImage(random, []string{prefix, prefix[:len(prefix)/2], encodings[random.IntN(len(encodings))]}[random.IntN(3)]), random)
				child, isSeparator := slices.BinarySearch(encodings, encoding)
				if isSeparator {
					child++
				}
				node, enc := (*Node)(root.Top), normkey.EncodingOf(encoding)
				ref := node.Ref(child)
				want := Descent{ref, (*Leaf)(node.Child(child).Node), uint64(child), normkey.LeafNorm(enc.BitsFrom(ref.PrefixBits())) | enc.Tag(), enc.Head}
				var got Descent
				Descend(root, encoding, &got)
				require.True(t, got == want, "%q among %q: %+v, not %+v", encoding, encodings, got, want)

				payload, flat := FindEncoded(root, encoding)
				require.True(t, payload == nil && flat == (ref.Last+2 <= FlatGroups))
				slot := ref.Bucket(want.Norm)*GroupSlots + random.IntN(WindowSlots)
				if flat {
					slot = random.IntN(int(ref.Last+2) * GroupSlots)
				}
				norm := &ref.group(root.Stride, slot/GroupSlots)[slot%GroupSlots]
				old := *norm
				*norm = want.Norm
				payload, _ = FindEncoded(root, encoding)
				require.True(t, payload == root.value(ref.Norms, slot))
				*norm = old
			}
		}
	})
}
