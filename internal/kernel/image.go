package kernel

import (
	"math"
	"math/bits"
	"strings"
	"unsafe"

	"github.com/alexmap/alexmap/internal/keycode"
)

// This file descends by a key's image. An inner node drops the prefix that its
// separators share, and routes by codes of the bytes after it. Only where those
// tie does it compare the bytes.

// MaxSkip is the most bits of an image that a leaf's codes can skip.
const MaxSkip = 1<<16 - 1

// Skip returns the bits that the leaf's codes skip. It is kept in the lowest bits
// of the line's base, which are too fine to matter to the line.
func (r *Ref) Skip() int { return int(r.Base & MaxSkip) }

// SetSkip is the inverse of Skip.
func (r *Ref) SetSkip(skip int) { r.Base = r.Base&^MaxSkip | int64(skip) }

// SetPrefix gives the node a copy of the start that its Images have in common.
func (n *Node) SetPrefix(prefix string) {
	const all = uint64(math.MaxUint64)
	size := uint(len(prefix))
	n.Prefix, n.Head = strings.Clone(prefix), keycode.ImageOf(prefix).Head
	n.Mask = keycode.Head{High: ^(all >> (8 * size)), Low: ^(all >> (8 * (max(size, 8) - 8)))}
}

// In an inner node, the code of an image is its seven bytes after the prefix,
// and then one more than the number of bytes after the prefix, up to inexact. So
// codes tie only if both images go on, and a short separator never ties.
const inexact = 9

// ImageCode returns the code of an image in the node, and false if it does not
// start with the node's prefix.
func (n *Node) ImageCode(im *keycode.Image) (code int64, ok bool) {
	const headBytes = keycode.HeadBits / 8
	size := len(n.Prefix)
	if (im.Head.High^n.Head.High)&n.Mask.High|(im.Head.Low^n.Head.Low)&n.Mask.Low != 0 || len(im.Text) < size ||
		size > headBytes && im.Text[headBytes:size] != n.Prefix[headBytes:] {
		return 0, false
	}
	return int64(im.From(8*size)&^0xFF|uint64(min(len(im.Text)-size+1, inexact))) ^ math.MinInt64, true
}

// Landing is where a descent by an image ends. Assembly writes it without write
// barriers, so it must be on the stack.
type Landing struct {
	Ref   *Ref // the copy that is quickest to read
	Leaf  *Leaf
	Route uint64
	Code  int64 // in the leaf, with its tag
	Head  keycode.Head
}

// Land descends to the leaf that covers an image.
func Land(root *Root, image string, landing *Landing) { land(root, image, landing) }

// FindImage is Land and Sieve, which it repeats for the whole of a small leaf if
// the window fails. It returns the payload of the first slot that has the image's
// code, which only the keys can confirm. If it returns nil, absent says that the
// whole leaf was compared.
func FindImage(root *Root, image string) (payload unsafe.Pointer, absent bool) {
	return findImage(root, image)
}

func landPortable(root *Root, image string, landing *Landing) {
	im := keycode.ImageOf(image)
	at, ref, route := root.Top, (*Ref)(root.Top), uint64(0)
	for height := root.Height; height > 0; height-- {
		n := (*Node)(at)
		i := n.routeImage(&im)
		at, route = n.Children[i].Node, route<<(root.TurnBits&63)|uint64(i)
		if height == 1 {
			ref = n.Ref(i)
		}
	}
	*landing = Landing{ref, (*Leaf)(at), route, keycode.LeafCode(im.From(ref.Skip())) | im.Tag(), im.Head}
}

func findImagePortable(root *Root, image string) (payload unsafe.Pointer, absent bool) {
	var landing Landing
	landPortable(root, image, &landing)
	slots, group := sieve(landing.Ref, root.Stride, landing.Code)
	small := landing.Ref.Last+2 <= FlatGroups
	if slots == 0 && small && landing.Ref.Slope != 0 {
		flat := *landing.Ref
		flat.Slope = 0
		slots, group = sieve(&flat, root.Stride, landing.Code)
	}
	if slots == 0 {
		return nil, small
	}
	return root.value(landing.Ref.Codes, group*GroupSlots+bits.TrailingZeros64(slots)), false
}

// routeImage returns the index of the child that covers an image.
func (n *Node) routeImage(im *keycode.Image) int {
	code, ok := n.ImageCode(im)
	if !ok {
		if im.Text < n.Prefix {
			return 0
		}
		return len(n.Images)
	}
	hi := route(n, code)
	if hi == 0 || n.Seps[hi-1] != code-1 || code&0xFF < inexact {
		return hi
	}
	lo, skip := route(n, code-1), len(n.Prefix)
	for rest := im.Text[skip:]; lo < hi; {
		if mid := int(uint(lo+hi) >> 1); n.Images[mid][skip:] <= rest {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
