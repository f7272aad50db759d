package memtable

import "cmp"

// historyPage is the number of slots that a history grows by: 24 kB.
const historyPage = 1 << 10

// An oldSlot is a slot that a later write has replaced.
type oldSlot struct {
	slot
	// jump leads further down the key's chain than link does, so that a key that is
	// written a million times does not cost an old reader a million steps. The jumps
	// are those of Myers's applicative random-access stack.
	jump, depth uint32
}

// A history is a list of old slots, in pages so that growing never copies much. Position 0
// ends every chain, with a version that everyone sees.
type history struct {
	pages []*[historyPage]oldSlot
	count uint32
}

var endOfChain oldSlot

func (h *history) at(position uint32) *oldSlot {
	if position == 0 {
		return &endOfChain
	}
	return &h.pages[position/historyPage][position%historyPage]
}

// add keeps a slot that is being replaced, and returns its position.
func (h *history) add(s slot) uint32 {
	before := h.at(s.replaced())
	p := oldSlot{slot: s, jump: s.replaced(), depth: before.depth + 1}
	if far := h.at(before.jump); before.depth-far.depth == far.depth-h.at(far.jump).depth {
		p.jump = far.jump
	}
	h.count++
	if int(h.count/historyPage) == len(h.pages) {
		h.pages = append(h.pages, new([historyPage]oldSlot))
	}
	*h.at(h.count) = p
	return h.count
}

// asOf goes back from a key's newest write to the last that a version sees.
func (h *history) asOf(s slot, version Version) (_ slot, found bool) {
	if s.version <= version {
		return s, true
	}
	p := h.at(s.replaced())
	for p.version > version {
		if far := h.at(p.jump); far.version > version {
			p = far
		} else {
			p = h.at(p.replaced())
		}
	}
	return p.slot, p != &endOfChain
}

// firstVersion returns the version of the first write to the key whose newest is s.
func (h *history) firstVersion(s slot) Version {
	for position := s.replaced(); position != 0; {
		p := h.at(position)
		s = p.slot
		position = cmp.Or(p.jump, p.replaced())
	}
	return s.version
}
