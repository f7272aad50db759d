package inner

import (
	"strings"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Where keys have images, a separator is the shortest start of an image that
// does the job. A node drops the prefix that its separators share, and routes by
// codes of the bytes after it. Only where those tie does it compare the bytes.

// copiedBytes is the length of the longest separator that is always a copy.
// Copies lie together and stay in cache, but a long one would take too much
// memory: it shares the bytes of the key on its right, if that key has bytes.
const copiedBytes = 48

func (t *Tree) separateImages(before, leaf *gapped.Leaf) string {
	var own, other order.Buffer
	defer own.Release()
	defer other.Release()
	first := t.form.KeyAt(leaf, int(leaf.Head().First))
	short := t.form.Image(first, &own)
	if before != nil {
		below := t.form.Image(t.form.KeyAt(before, int(before.Head().End)-1), &other)
		short = short[:keycode.SharedBytes(below, short)+1]
	}
	if text, ok := t.form.Text(first); ok && len(short) > copiedBytes {
		return text
	}
	return strings.Clone(short)
}

// codeImage sets the code of separator i, if it has the node's prefix.
func (n *node) codeImage(i int) bool {
	im := keycode.ImageOf(n.images[i])
	code, ok := n.prefix.NodeCode(&im)
	n.Seps[i] = code - 1
	return ok
}

// recode gives the node the longest prefix that it can have.
func (n *node) recode() {
	first, last := n.images[0], n.images[len(n.images)-1]
	if prefix := first[:keycode.SharedBytes(first, last)]; prefix != n.prefix.String() {
		n.prefix = keycode.PrefixOf(prefix)
	}
	for i := range n.images {
		n.codeImage(i)
	}
}

// descendByImage returns the Ref of the leaf that covers im, and its parent or nil.
func (t *Tree) descendByImage(im *keycode.Image) (ref *kernel.Ref, parent *node, child int, route uint64) {
	at := t.root.Top
	for height := t.root.Height; height > 0; height-- {
		n := asNode(at)
		var i int
		if code, ok := n.prefix.NodeCode(im); !ok {
			i = n.routeAround(im.Text)
		} else if i = kernel.Route(&n.Node, code); i > 0 && n.Seps[i-1] == code-1 && !keycode.Identifies(code) {
			i = n.breakTie(im.Text, code, i)
		}
		if route = route<<t.turnBits | uint64(i); height == 1 {
			return n.Ref(i), n, i, route
		}
		at = n.Children[i].Node
	}
	return &asHead(at).Ref, nil, 0, 0
}

// routeAround routes an image that lacks the node's prefix.
func (n *node) routeAround(image string) int {
	if image < n.prefix.String() {
		return 0
	}
	return len(n.images)
}

// breakTie routes an image whose code is that of the separator before child hi.
func (n *node) breakTie(image string, code int64, hi int) int {
	lo, skip := hi-1, len(n.prefix.String())
	if lo > 0 && n.Seps[lo-1] == code-1 {
		lo = kernel.Route(&n.Node, code-1)
	}
	for image = image[skip:]; lo < hi; {
		if mid := int(uint(lo+hi) >> 1); n.images[mid][skip:] <= image {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

func (t *Tree) findImage(key order.Key) gapped.Payload {
	var (
		buffer order.Buffer
		lookup gapped.Lookup
	)
	f := t.form
	im := keycode.ImageOf(f.Image(key, &buffer))
	ref, _, _, _ := t.descendByImage(&im)
	lookup.Aim(ref, &im)
	buffer.Release()
	f.Sieve(&lookup)
	value, sure := f.Settle(&lookup, key)
	if !sure {
		var spot kernel.Spot
		return t.seekImage(key, &spot, false)
	}
	return value
}

func (t *Tree) seekImage(key order.Key, spot *kernel.Spot, scan bool) gapped.Payload {
	var buffer order.Buffer
	im := keycode.ImageOf(t.form.Image(key, &buffer))
	ref, parent, i, route := t.descendByImage(&im)
	leaf := t.root.Top
	if parent != nil {
		leaf = parent.Children[i].Node
	}
	spot.Leaf, spot.Route = asHead(leaf), route
	if scan {
		t.PrefetchScan(route, gapped.GroupOf(ref, &im))
	}
	value := t.form.SeekImage(ref, key, &im, spot)
	buffer.Release()
	return value
}

// imageBatch is how many lookups overlap. Each loads up to ten cache lines.
const imageBatch = 32

// aim descends for the keys from the given one on, as many as there are lookups,
// and starts to load the codes that they will meet.
func (t *Tree) aim(keys gapped.Keys, from int, lookups []gapped.Lookup) {
	var buffer order.Buffer
	f := t.form
	for i := range lookups {
		f.FetchKey(keys.At(from + i))
	}
	for i := range lookups {
		im := keycode.ImageOf(f.Image(keys.At(from+i), &buffer))
		ref, _, _, _ := t.descendByImage(&im)
		lookups[i].Aim(ref, &im)
		f.FetchCodes(&lookups[i])
	}
	buffer.Release()
}

func (t *Tree) findImages(keys gapped.Keys, values *kernel.Batch) {
	var room [imageBatch]gapped.Lookup
	f := t.form
	for from := 0; from < keys.Len; from += imageBatch {
		lookups := room[:min(imageBatch, keys.Len-from)]
		t.aim(keys, from, lookups)
		for i := range lookups {
			f.Sieve(&lookups[i])
			f.FetchEntry(&lookups[i])
		}
		for i := range lookups {
			f.FetchStoredKey(&lookups[i])
		}
		for i := range lookups {
			value, sure := f.Settle(&lookups[i], keys.At(from+i))
			if !sure {
				var spot kernel.Spot
				value = t.seekImage(keys.At(from+i), &spot, false)
			}
			values[from+i] = value
		}
	}
}

func (t *Tree) warmImages(keys gapped.Keys) {
	var room [kernel.BatchSize]gapped.Lookup
	t.aim(keys, 0, room[:keys.Len])
}
