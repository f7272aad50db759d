package order

import (
	"bytes"
	"cmp"
	"net/netip"
	"time"
	"unsafe"
)

// compareAt compares the values of t's type at a and b, field by field. It handles the
// commonest kinds of field itself, to save a call.
func (t *table) compareAt(a, b unsafe.Pointer) int {
	for i := range t.steps {
		s := &t.steps[i]
		p, q := unsafe.Add(a, s.offset), unsafe.Add(b, s.offset)
		var c int
		switch s.op {
		case opInteger, opBool:
			c = cmp.Compare(s.integer(p), s.integer(q))
		case opString, opBytes:
			c = s.directed(compareText(text(p), text(q)))
		default:
			c = s.compare(p, q)
		}
		if c != 0 {
			return c
		}
	}
	return 0
}

// compare compares the fields at p and q, which are of any kind but integer, boolean,
// string or byte slice.
func (s *step) compare(p, q unsafe.Pointer) int {
	switch s.op {
	case opFloat:
		return cmp.Compare(s.float(p), s.float(q))
	case opTime:
		x, xNanoseconds := instant(p)
		y, yNanoseconds := instant(q)
		if x == y {
			x, y = xNanoseconds, yNanoseconds
		}
		return cmp.Compare(x^s.desc, y^s.desc)
	case opBlock:
		return s.directed(compareText(block(p, s.size), block(q, s.size)))
	case opAddr:
		return s.directed((*netip.Addr)(p).Compare(*(*netip.Addr)(q)))
	case opArray:
		return s.element.compareEach(p, q, s.length)
	default: // opSlice
		x, y := (*sliceHeader)(p), (*sliceHeader)(q)
		if c := s.element.compareEach(x.data, y.data, min(x.len, y.len)); c != 0 {
			return c
		}
		return s.directed(cmp.Compare(x.len, y.len))
	}
}

// compareText compares two strings. Unlike strings.Compare, it does not make its arguments
// escape to the heap.
func compareText(a, b string) int {
	return bytes.Compare(unsafe.Slice(unsafe.StringData(a), len(a)), unsafe.Slice(unsafe.StringData(b), len(b)))
}

// directed negates the comparison result c if the field is reversed, without a branch.
func (s *step) directed(c int) int { return c ^ int(s.desc) - int(s.desc) }

// compareEach compares the first n elements of two arrays of t's type.
func (t *table) compareEach(a, b unsafe.Pointer, n int) int {
	for i := range n {
		if c := t.compareAt(t.at(a, i), t.at(b, i)); c != 0 {
			return c
		}
	}
	return 0
}

// equal reports whether the keys at a and b pass every check in the list that starts at c.
func (c *check) equal(a, b unsafe.Pointer) bool {
	for ; c != nil && c.selected != 0; c = c.next {
		if (wordAt(a, c.offset)^wordAt(b, c.offset))&c.selected != 0 {
			return false
		}
	}
	for ; c != nil; c = c.next {
		p, q := unsafe.Add(a, c.offset), unsafe.Add(b, c.offset)
		var same bool
		switch c.op {
		case opString, opBytes:
			same = text(p) == text(q)
		case opTime:
			x, y := (*time.Time)(p), (*time.Time)(q)
			same = IdenticalTime(Key(p), Key(q)) || x.Unix() == y.Unix() && x.Nanosecond() == y.Nanosecond()
		case opFloat:
			same = c.float(p) == c.float(q)
		case opAddr:
			same = *(*netip.Addr)(p) == *(*netip.Addr)(q)
		case opBlock:
			same = view(p, int(c.size)) == view(q, int(c.size))
		default:
			same = c.compare(p, q) == 0
		}
		if !same {
			return false
		}
	}
	return true
}
