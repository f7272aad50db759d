package small

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/limits"
	"github.com/alexmap/alexmap/internal/normkey"
)

// A directory orders entries of text that stay in the slots where they arrived. A
// search bisects numbers, and reads only the keys whose numbers tie. An insert
// moves no pointer.
type directory struct {
	// words has one for each slot: first those of the entries, in order, and then those
	// of the free slots. An entry's has the start of its key, less skip bytes, above its slot.
	words []uint64
	skip  int // bytes that all keys start with
	// tags has a byte of the hash of the key in each slot, or 0, if many words tie. A
	// lookup then scans those rather than bisect the keys.
	tags []byte
	// shared is a tree with the same entries, which the first clone makes for all.
	shared atomic.Pointer[inner.Tree]
}

const slotMask = 1<<10 - 1

func slotIn(word uint64) int { return int(word & slotMask) }

var seed = maphash.MakeSeed()

func tagOf(text string) byte { return max(byte(maphash.String(seed, text)), 1) }

// prefixMismatch is the code of a key that lacks the bytes that the others skip.
const prefixMismatch = slotMask

// normOf returns the word, with no slot, of the bytes of a key after the skip.
func normOf(rest string) uint64 { return normkey.EncodingOf(rest).Head.High &^ slotMask }

// insert adds a word to the n in use, and returns its slot.
func (r *directory) insert(at Position, n int) (slot int) {
	words := r.words[at.Rank : n+1]
	free := words[len(words)-1]
	copy(words[1:], words)
	words[0] = at.Norm&^slotMask | free
	if r.tags != nil {
		r.tags[free] = byte(at.Norm)
	}
	return int(free)
}

// remove frees the slots of the words [from, to), of the n in use.
func (r *directory) remove(from, to, n int) {
	words := r.words[from:n]
	for i := 0; r.tags != nil && i < to-from; i++ {
		r.tags[slotIn(words[i])] = 0
	}
	if to == from+1 {
		free := words[0] & slotMask
		copy(words, words[1:])
		words[len(words)-1] = free
		return
	}
	for i := range to - from {
		words[i] &= slotMask
	}
	slices.Reverse(words[:to-from])
	slices.Reverse(words[to-from:])
	slices.Reverse(words)
}

// grown returns a roster for more slots. It is a new one, so that a copy of the
// List never has a roster with slots that its array lacks.
func (r *directory) grown(slots int) *directory {
	c := &directory{words: make([]uint64, slots), skip: r.skip}
	for slot := copy(c.words, r.words); slot < slots; slot++ {
		c.words[slot] = uint64(slot)
	}
	if r.tags != nil {
		c.tags = make([]byte, slots)
		copy(c.tags, r.tags)
	}
	return c
}

// inOrder returns the roster of a full array that has r's n entries in order.
func (r *directory) inOrder(n int) *directory {
	c := &directory{words: make([]uint64, n), skip: r.skip}
	if r.tags != nil {
		c.tags = make([]byte, n)
	}
	for rank, word := range r.words[:n] {
		c.words[rank] = word&^slotMask | uint64(rank)
		if c.tags != nil {
			c.tags[rank] = r.tags[slotIn(word)]
		}
	}
	return c
}

// buildDirectory gives a list of text a roster that skips as much as it can.
func (l *List) buildDirectory(f *gapped.Layout) {
	skip := normkey.SharedBytes(f.TextIn(l.At(f, 0)), f.TextIn(l.At(f, l.Len()-1)))
	r, fresh := l.dir, l.dir == nil
	if fresh {
		r = new(directory).grown(l.Cap())
	}
	words, ties := r.words[:l.len], 0
	if fresh || skip != r.skip {
		l.dir, r.skip, r.tags = r, skip, nil
		for rank, word := range words {
			words[rank] = normOf(f.TextIn(l.inSlot(f, slotIn(word)))[skip:]) | word&slotMask
		}
	}
	for rank := 1; r.tags == nil && rank < len(words); rank++ {
		ties += gapped.BoolToInt(words[rank]^words[rank-1] <= slotMask)
	}
	if 2*ties > len(words) {
		r.tags = make([]byte, l.cap)
		for _, word := range words {
			r.tags[slotIn(word)] = tagOf(f.TextIn(l.inSlot(f, slotIn(word))))
		}
	}
}

// FindText returns the entry of a key in a list of text that is not empty, or nil.
func (l *List) FindText(f *gapped.Layout, text string) gapped.Payload {
	if l.dir == nil || l.dir.tags == nil {
		return l.SeekText(f, text).Entry
	}
	tags, tag := l.dir.tags, tagOf(text)
	for slot := 0; ; slot++ {
		skipped := bytes.IndexByte(tags[slot:], tag)
		if skipped < 0 {
			return nil
		}
		slot += skipped
		if f.TextIn(l.inSlot(f, slot)) == text {
			return l.inSlot(f, slot)
		}
	}
}

// SharedTree returns a tree with the list's entries, for clones to share, or nil if the
// list is short enough to copy. It counts as a read.
func (l *List) SharedTree(f *gapped.Layout) *inner.Tree {
	if l.dir == nil || l.Len() <= limits.Current.SmallKeys {
		return nil
	}
	if l.dir.shared.Load() == nil {
		l.dir.shared.CompareAndSwap(nil, l.Tree(f))
	}
	return l.dir.shared.Load()
}

// HasSharedTree reports whether Mirror has made a tree. The list must then not be
// written: its map takes that tree, so that its next clone costs nothing.
func (l *List) HasSharedTree() bool { return l.dir != nil && l.dir.shared.Load() != nil }

func (l *List) checkDirectory(f *gapped.Layout) error {
	r := l.dir
	if r == nil {
		return nil
	}
	if len(r.words) != l.Cap() {
		return fmt.Errorf("the roster has %d words for %d slots", len(r.words), l.cap)
	}
	listed, first := make([]bool, l.cap), f.TextIn(l.At(f, 0))
	for rank, word := range r.words {
		if slotIn(word) >= len(listed) || listed[slotIn(word)] {
			return errors.New("the roster does not list each slot once")
		}
		listed[slotIn(word)] = true
		switch text := f.TextIn(l.At(f, rank)); {
		case rank >= l.Len():
			if word > slotMask || text != "" || r.tags != nil && r.tags[word] != 0 {
				return fmt.Errorf("free slot %d holds a key", slotIn(word))
			}
		case normkey.SharedBytes(first, text) < r.skip:
			return fmt.Errorf("key %q lacks the %d bytes that its code skips", text, r.skip)
		case word&^slotMask != normOf(text[r.skip:]) || r.tags != nil && r.tags[slotIn(word)] != tagOf(text):
			return fmt.Errorf("key %q has the wrong code", text)
		}
	}
	return nil
}
