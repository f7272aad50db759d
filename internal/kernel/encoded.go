package kernel

import (
	"math"
	"math/bits"
	"strings"

	"github.com/alexmap/alexmap/internal/normkey"
)

// This file descends by a key's encoding. An inner node drops the prefix that its separators
// share, and routes by the bytes after it. Where those tie, package radix goes on.

// MaxPrefixBits is the length of the longest prefix that a leaf can have.
const MaxPrefixBits = 1<<16 - 1

// PrefixBits returns how many bits of an encoding the leaf's norms skip. The number is kept in
// the lowest bits of the model's base, which are too fine to matter to the model.
func (r *LeafRef) PrefixBits() int { return int(r.Base & MaxPrefixBits) }

// SetPrefixBits sets what PrefixBits returns.
func (r *LeafRef) SetPrefixBits(skip int) { r.Base = r.Base&^MaxPrefixBits | int64(skip) }

// SetPrefix gives the node a copy of the start that its Encodings have in common.
func (n *Node) SetPrefix(prefix string) {
	const all = uint64(math.MaxUint64)
	size := uint(len(prefix))
	n.Prefix, n.Head = strings.Clone(prefix), normkey.EncodingOf(prefix).Head
	n.Mask = normkey.Head{High: ^(all >> (8 * size)), Low: ^(all >> (8 * (max(size, 8) - 8)))}
}

// truncated is the low byte of a norm in an inner node whose encoding goes on beyond it.
//
// Such a norm is the encoding's seven bytes after the node's prefix, and then one more than the
// number of bytes after the prefix, up to truncated. So norms tie only if both encodings go on,
// and a short separator never ties.
const truncated = 9

// Normalize returns the norm of an encoding in the node, and false if it does not start with the
// node's prefix.
func (n *Node) Normalize(enc *normkey.Encoding) (norm int64, ok bool) {
	const headBytes = normkey.HeadBits / 8
	size := len(n.Prefix)
	if (enc.Head.High^n.Head.High)&n.Mask.High|(enc.Head.Low^n.Head.Low)&n.Mask.Low != 0 || len(enc.Text) < size ||
		size > headBytes && enc.Text[headBytes:size] != n.Prefix[headBytes:] {
		return 0, false
	}
	return int64(enc.BitsFrom(8*size)&^0xFF|uint64(min(len(enc.Text)-size+1, truncated))) ^ math.MinInt64, true
}

// Descent is where a descent for an encoded key ends. Assembly writes it without write barriers,
// so it must be on the stack.
type Descent struct {
	Ref  *LeafRef // the copy that is quickest to read
	Leaf *Leaf
	Path uint64
	Norm int64 // in the leaf, with its tag
	Head normkey.Head
}

// Descend goes from the root to the leaf that covers an encoding.
func Descend(root *Root, encoding string, descent *Descent) { descend(root, encoding, descent) }

// FindEncoded looks an encoding up. It returns the first payload in its window, or anywhere in a
// leaf of up to FlatGroups groups, that has its norm. Only a comparison of the keys can confirm
// that. If it returns nil, absent says that the whole leaf was compared.
func FindEncoded(root *Root, encoding string) (payload Payload, absent bool) {
	return findEncoded(root, encoding)
}

func descendPortable(root *Root, encoding string, descent *Descent) {
	enc := normkey.EncodingOf(encoding)
	at, ref, path := root.Top, &asLeaf(root.Top).LeafRef, uint64(0)
	for height := root.Height; height > 0; height-- {
		n := asNode(at)
		i := n.FindChildEncoded(&enc)
		at, path = n.Child(i).Node, path<<PathBits|uint64(i)
		if height == 1 {
			ref = n.Ref(i)
		}
	}
	*descent = Descent{ref, asLeaf(at), path, normkey.LeafNorm(enc.BitsFrom(ref.PrefixBits())) | enc.Tag(), enc.Head}
}

func findEncodedPortable(root *Root, encoding string) (payload Payload, absent bool) {
	var descent Descent
	descendPortable(root, encoding, &descent)
	slots, group := matchSlots(descent.Ref, root.Stride, descent.Norm)
	small := descent.Ref.Last+2 <= FlatGroups
	if slots == 0 && small && descent.Ref.Slope != 0 {
		flat := *descent.Ref
		flat.Slope = 0
		slots, group = matchSlots(&flat, root.Stride, descent.Norm)
	}
	if slots == 0 {
		return nil, small
	}
	return root.value(descent.Ref.Norms, group*GroupSlots+bits.TrailingZeros64(slots)), false
}

// FindChildEncoded returns the index of the child that covers an encoding.
func (n *Node) FindChildEncoded(enc *normkey.Encoding) int {
	norm, ok := n.Normalize(enc)
	if !ok {
		if enc.Text < n.Prefix {
			return 0
		}
		return len(n.Encodings)
	}
	// hi counts the separators whose norms are at most the key's. Only those that tie with the key
	// may yet be above it, and they come last.
	hi := findChild(n, norm)
	if hi == 0 || n.Seps[hi-1] != norm-1 || norm&0xFF < truncated {
		return hi
	}
	if n.Ties != nil && n.Ties[hi-1] != nil {
		level := n.Ties[hi-1]
		lo := hi - level.Len()
		return lo + level.Rank(enc, n.Encodings[lo:hi])
	}
	if known := len(n.Prefix); enc.Text[known:] < n.Encodings[hi-1][known:] {
		return hi - 1
	}
	return hi
}
