package memtable

const historyPage = 1 << 10

// A oldSlot is a slot that a later write has replaced.
type oldSlot struct {
	slot
	// jump leads further down the key's chain than link does, so that a key that is
	// written a million times does not cost an old reader a million steps. The jumps
	// are those of Myers's applicative random-access stack.
	jump, depth uint32
}

// A history is a list of pasts, in pages so that growing never copies much. Place 0
// ends every chain, with a version that everyone sees.
type history struct {
	pages []*[historyPage]oldSlot
	count uint32
}

var endOfChain oldSlot

func (h *history) at(place uint32) *oldSlot {
	if place == 0 {
		return &endOfChain
	}
	return &h.pages[place/historyPage][place%historyPage]
}

// add returns the place of s.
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
