package small

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/gapped"
	"github.com/alexmap/alexmap/internal/inner"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/internal/limits"
)

// A roster orders entries of text that stay in the slots where they arrived. A
// search bisects numbers, and reads only the keys whose numbers tie. An insert
// moves no pointer.
type roster struct {
	// words has one for each slot: first those of the entries, in order, and then those
	// of the free slots. An entry's has the start of its key, less skip bytes, above its slot.
	words []uint64
	skip  int // bytes that all keys start with
	// mirror is a tree with the same entries, which the first clone makes for all.
	mirror atomic.Pointer[inner.Tree]
}

const slotMask = 1<<10 - 1

func slotIn(word uint64) int { return int(word & slotMask) }

// stray is the code of a key that lacks the bytes that the others skip.
const stray = slotMask

// codeOf returns the word, with no slot, of the bytes of a key after the skip.
func codeOf(rest string) uint64 { return keycode.ImageOf(rest).Head.High &^ slotMask }

// admit adds a word to the n in use, and returns its slot.
func (r *roster) admit(at Place, n int) (slot int) {
	words := r.words[at.Rank : n+1]
	free := words[len(words)-1]
	copy(words[1:], words)
	words[0] = at.Code&^slotMask | free
	return int(free)
}

// remove frees the slots of the words [from, to), of the n in use.
func (r *roster) remove(from, to, n int) {
	words := r.words[from:n]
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

func (r *roster) grow(slots int) {
	words := make([]uint64, slots)
	for slot := copy(words, r.words); slot < slots; slot++ {
		words[slot] = uint64(slot)
	}
	r.words = words
}

// inOrder returns the roster of a full array that has r's n entries in order.
func (r *roster) inOrder(n int) *roster {
	words := make([]uint64, n)
	for rank, word := range r.words[:n] {
		words[rank] = word&^slotMask | uint64(rank)
	}
	return &roster{words: words, skip: r.skip}
}

// enrol gives a list of text a roster that skips as much as it can.
func (l *List) enrol(f *gapped.Form) {
	skip := keycode.SharedBytes(f.TextIn(l.At(f, 0)), f.TextIn(l.At(f, l.Len()-1)))
	if l.roster == nil {
		l.roster = new(roster)
		l.roster.grow(l.Cap())
	} else if skip == l.roster.skip {
		return
	}
	l.roster.skip = skip
	for rank, word := range l.roster.words[:l.len] {
		l.roster.words[rank] = codeOf(f.TextIn(l.inSlot(f, slotIn(word)))[skip:]) | word&slotMask
	}
}

// Mirror returns a tree with the list's entries, for clones to share, or nil if the
// list is short enough to copy. It counts as a read.
func (l *List) Mirror(f *gapped.Form) *inner.Tree {
	if l.roster == nil || l.Len() <= limits.Current.FewKeys {
		return nil
	}
	if l.roster.mirror.Load() == nil {
		l.roster.mirror.CompareAndSwap(nil, l.Tree(f))
	}
	return l.roster.mirror.Load()
}

// Mirrored reports whether Mirror has made a tree. The list must then not be
// written: its map takes that tree, so that its next clone costs nothing.
func (l *List) Mirrored() bool { return l.roster != nil && l.roster.mirror.Load() != nil }

func (l *List) checkRoster(f *gapped.Form) error {
	r := l.roster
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
			if word > slotMask || text != "" {
				return fmt.Errorf("free slot %d holds a key", slotIn(word))
			}
		case keycode.SharedBytes(first, text) < r.skip:
			return fmt.Errorf("key %q lacks the %d bytes that its code skips", text, r.skip)
		case word&^slotMask != codeOf(text[r.skip:]):
			return fmt.Errorf("key %q has the wrong code", text)
		}
	}
	return nil
}
