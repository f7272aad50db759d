package inner

import (
	"strings"
	"time"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/order"
)

// Where keys have images, a separator is the shortest start of an image that
// does the job, and one call of a kernel goes from the root to the slot.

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
	if t.form.IsText() && len(short) > copiedBytes {
		return *(*string)(first)
	}
	return strings.Clone(short)
}

// codeImage sets the code of separator i, if it has the node's prefix.
func (n *node) codeImage(i int) bool {
	im := keycode.ImageOf(n.Images[i])
	code, ok := n.ImageCode(&im)
	n.Seps[i] = code - 1
	return ok
}

// recode gives the node the longest prefix that it can have.
func (n *node) recode() {
	first, last := n.Images[0], n.Images[len(n.Images)-1]
	shared := keycode.SharedBytes(first, last)
	if len(n.Images) == 1 {
		shared = 0 // few keys would start with the whole of a separator
	}
	if prefix := first[:shared]; prefix != n.Prefix {
		n.SetPrefix(prefix)
	}
	for i := range n.Images {
		n.codeImage(i)
	}
}

// HasImages reports whether the keys have a natural order, and are not numbers.
func (t *Tree) HasImages() bool { return t.images }

// FindKey is FindCode for a key that has an image. Each way is spelled out, since a
// call costs a lookup its overlap with the next.
func (t *Tree) FindKey(key order.Key) gapped.Payload {
	switch t.shortcut.Way {
	case order.ByPair:
		var room order.Pair
		if p, absent := kernel.FindImage(&t.root, t.shortcut.PairImage(key, &room)); absent || p != nil && order.SamePair(t.form.KeyIn(p), key) {
			return p
		}
	case order.ByText:
		if p, absent := kernel.FindImage(&t.root, *(*string)(key)); absent || p != nil && *(*string)(t.form.KeyIn(p)) == *(*string)(key) {
			return p
		}
	case order.ByTime:
		var room order.Pair
		at := (*time.Time)(key)
		p, absent := kernel.FindImage(&t.root, order.TimeImage(at.Unix(), at.Nanosecond(), &room))
		// The same instant is nearly always the same bits.
		if absent || p != nil && (order.IdenticalTime(t.form.KeyIn(p), key) || t.form.Holds(p, key)) {
			return p
		}
	default:
		var buffer order.Buffer
		p, absent := kernel.FindImage(&t.root, t.form.Image(key, &buffer))
		buffer.Release()
		if absent || p != nil && t.form.Holds(p, key) {
			return p
		}
	}
	return t.findAfterAll(key)
}

// findAfterAll finds a key that is outside its window, or whose tag another has.
func (t *Tree) findAfterAll(key order.Key) gapped.Payload {
	var spot kernel.Spot
	return t.SeekImage(key, &spot, false)
}

// SeekImage is SeekCode for a key that has an image. For a scan it starts to load
// the entries from key on.
func (t *Tree) SeekImage(key order.Key, spot *kernel.Spot, scan bool) gapped.Payload {
	var (
		buffer  order.Buffer
		landing kernel.Landing
	)
	image := t.form.Image(key, &buffer)
	kernel.Land(&t.root, image, &landing)
	spot.Route = landing.Route
	if scan {
		t.PrefetchScan(landing.Route, landing.Ref.Cell(landing.Code))
	}
	value := t.form.SeekImage(&landing, key, image, spot)
	buffer.Release()
	return value
}

// HasTail reports whether AppendKey is worth a try.
func (t *Tree) HasTail() bool { return t.images && t.tail != nil }

// AppendKey adds a key that follows all others, if there is room after the last, and
// returns its payload for the caller to store. Otherwise it returns nil.
func (t *Tree) AppendKey(key order.Key) (p gapped.Payload) {
	l := t.tail
	if l.Head().Owner == t.owner.Load() && t.form.CompareTo(t.form.PayloadAt(l, int(l.Head().End)-1), key) < 0 {
		p = t.form.AppendImage(l, key)
	}
	if p == nil {
		t.tail = nil
	} else {
		t.countAtEdge(true, 1)
	}
	return p
}

// seekPresent is SeekImage for a key that is likely to be present. If it is not, spot is of no use.
func (t *Tree) seekPresent(key order.Key, spot *kernel.Spot) gapped.Payload {
	var (
		buffer  order.Buffer
		landing kernel.Landing
	)
	image := t.form.Image(key, &buffer)
	kernel.Land(&t.root, image, &landing)
	spot.Route = landing.Route
	gapped.At(landing.Leaf).Prefetch()
	p := t.form.Sift(&landing, key, spot)
	if p == nil {
		p = t.form.SeekImage(&landing, key, image, spot)
	}
	buffer.Release()
	return p
}

// imageBatch is how many lookups overlap. Each loads up to ten cache lines.
const imageBatch = 32

// aim descends for the keys from the given one on, as many as there are landings,
// and starts to load the codes that they will meet.
func (t *Tree) aim(keys gapped.Column, from int, landings []kernel.Landing) {
	var buffer order.Buffer
	f := t.form
	for i := 0; f.HasPointees() && i < len(landings); i++ {
		f.FetchKey(keys.Key(from + i))
	}
	for i := range landings {
		kernel.Land(&t.root, f.Image(keys.Key(from+i), &buffer), &landings[i])
		f.FetchCodes(&landings[i])
	}
	buffer.Release()
}

// findImages takes each step of a lookup for many keys before the next, and each
// step starts to load what the next reads.
func (t *Tree) findImages(keys gapped.Column, all *kernel.Batch) {
	var room [imageBatch]kernel.Landing
	f := t.form
	for from := 0; from < keys.Len; from += imageBatch {
		landings := room[:min(imageBatch, keys.Len-from)]
		values := all[from:][:len(landings)]
		t.aim(keys, from, landings)
		for i := range landings {
			values[i] = f.FetchCandidate(&landings[i])
		}
		for i := 0; f.HasPointees() && i < len(values); i++ {
			if values[i] != nil {
				f.FetchKey(f.KeyIn(values[i]))
			}
		}
		for i, p := range values {
			if key := keys.Key(from + i); p == nil && landings[i].Ref.Slope != 0 || p != nil && !f.Holds(p, key) {
				values[i] = t.findAfterAll(key)
			}
		}
	}
}

func (t *Tree) warmImages(keys gapped.Column) {
	var room [kernel.BatchSize]kernel.Landing
	t.aim(keys, 0, room[:keys.Len])
}
