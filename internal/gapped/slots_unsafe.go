package gapped

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Payload is the address of a slot's payload, which starts with the value.
type Payload = kernel.Payload

// ValueIn returns the value in a payload. It must be given the value's own type.
func ValueIn[V any](p Payload) *V { return (*V)(unsafe.Pointer(p)) }

func payloadOf[P any](p *P) Payload { return Payload(unsafe.Pointer(p)) }

// advance returns the address that lies some bytes after p, in the same allocation.
func advance(p Payload, bytes uintptr) Payload { return Payload(unsafe.Add(unsafe.Pointer(p), bytes)) }

// asKey returns the key that lies at p.
func asKey(p Payload) order.Key { return order.Key(unsafe.Pointer(p)) }

// KeyAddress returns a key as an element of a Column of keys.
func KeyAddress(key order.Key) Payload { return Payload(unsafe.Pointer(key)) }

// asRoot returns a tree that consists of one leaf.
func (layout *Layout) asRoot(l *Leaf) kernel.Root {
	return kernel.Root{Top: unsafe.Pointer(l), Stride: layout.stride, Value: layout.payload}
}

// Normalize returns the normalized form of a numeric key.
func (layout *Layout) Normalize(key order.Key) int64 {
	return layout.Numbers.Normalize(normkey.BitsAt(unsafe.Pointer(key), layout.Keys.size))
}

// storeNumber stores the numeric key that norm stands for.
func (layout *Layout) storeNumber(key order.Key, norm int64) {
	normkey.StoreBits(unsafe.Pointer(key), layout.Keys.size, layout.Numbers.Denormalize(norm))
}

// LeafOf returns the leaf that has the given header.
func LeafOf(header *kernel.Leaf) *Leaf { return (*Leaf)(unsafe.Pointer(header)) }

// Header returns the part of the leaf that the kernels and its parent read.
func (l *Leaf) Header() *kernel.Leaf { return &l.header }

// norms returns the normalized keys of one group of the leaf that ref describes.
func (s *sizes) norms(ref *kernel.LeafRef, group int) *[kernel.GroupSlots]int64 {
	return (*[kernel.GroupSlots]int64)(unsafe.Add(ref.Norms, uintptr(group)*s.stride))
}

func (s *sizes) normInCell(l *Leaf, cell int) int64 {
	return s.norms(&l.header.LeafRef, cell>>3)[cell&7]
}

// NumberAt returns the normalized key in a slot of a leaf of numbers. Those are never flat.
func (s *sizes) NumberAt(l *Leaf, slot int) int64 { return s.normInCell(l, slot) }

// NormAt returns the normalized key in a slot of a leaf that has norms.
func (s *sizes) NormAt(l *Leaf, slot int) int64 { return s.normInCell(l, l.cellOf(slot)) }

// order returns the cells of a flat leaf in key order, and then its free cells. They lie
// straight after the header, in the same allocation.
func (l *Leaf) order() []uint8 {
	return (*[flatSlots]uint8)(unsafe.Add(unsafe.Pointer(l), leafBytes))[:l.header.Slots]
}

// orderBytes returns the room for an order that a leaf of the given size has.
func (s *allocator) orderBytes(groups int) int {
	return flatSlots * BoolToInt(s.mayBeFlat && groups <= kernel.FlatGroups)
}

func (s *sizes) payloadInCell(ref *kernel.LeafRef, cell int) Payload {
	return Payload(unsafe.Add(ref.Norms, cell>>3*int(s.stride)+(cell&7-kernel.GroupSlots)*int(s.payload)))
}

// firstCell returns the payload at the start of the leaf's groups.
func (s *sizes) firstCell(l *Leaf) Payload { return s.payloadInCell(&l.header.LeafRef, 0) }

// PayloadAt returns the payload in a slot.
func (s *sizes) PayloadAt(l *Leaf, slot int) Payload {
	return s.payloadInCell(&l.header.LeafRef, l.cellOf(slot))
}

// KeyIn returns the key in a payload that is an Entry.
func (layout *Layout) KeyIn(p Payload) order.Key {
	return asKey(advance(p, layout.keyOffset))
}

// key returns the key of one of the builder's entries.
func (b *builder) key(i int) order.Key { return b.layout.KeyIn(b.payloads.At(i)) }

func (layout *Layout) isZero(l *Leaf, slot int) bool {
	return reflect.NewAt(layout.alloc.typ, unsafe.Pointer(layout.PayloadAt(l, slot))).Elem().IsZero()
}

const leafBytes = int(unsafe.Sizeof(Leaf{}))

// maxInlineGroups is the most groups that share an allocation with their header.
// That spares a small leaf an allocation, and a write to it a page walk.
const maxInlineGroups = 17

// inlineGroups rounds a small number of groups to one that is made. The sizes
// left out would take as much of the allocator as the next.
func inlineGroups(n int) int {
	switch n {
	case 12, 14:
		return 13
	case 16:
		return 15
	}
	return n
}

// newLeaf allocates a zeroed leaf of n groups, or if n is large of about n.
func (s *allocator) newLeaf(n int) *Leaf {
	if n > maxInlineGroups {
		// The allocator rounds sizes up to its classes, so this asks for a little
		// less and uses all that it gets.
		first, got := s.newGroups(max(n-min(n/16, 16), maxInlineGroups+1))
		return s.attachGroups(new(Leaf), first, min(got, roundedUp(n)))
	}
	n = inlineGroups(n)
	if !s.hasPointers {
		return s.leafIn(make([]uint64, s.plainWords(n)), n)
	}
	inline, _ := s.inlineTypes[n].Load().(*inlineType)
	if inline == nil {
		// After the allocator's own header of 8 bytes, the groups start on a cache line.
		both := reflect.StructOf([]reflect.StructField{
			{Name: "Leaf", Type: reflect.TypeFor[Leaf]()},
			{Name: "Order", Type: reflect.ArrayOf(s.orderBytes(n), reflect.TypeFor[uint8]())},
			{Name: "Groups", Type: reflect.ArrayOf(n, s.groups.Elem())},
		})
		inline = &inlineType{both, both.Field(2).Offset}
		s.inlineTypes[n].Store(inline)
	}
	both := reflect.New(inline.both).UnsafePointer()
	return s.attachGroups((*Leaf)(both), unsafe.Add(both, inline.groupsAt), n)
}

// inlineType is the type of a leaf whose header and groups share one allocation.
type inlineType struct {
	both     reflect.Type
	groupsAt uintptr
}

// newGroups returns at least n zeroed groups.
func (s *allocator) newGroups(n int) (first unsafe.Pointer, got int) {
	groups := reflect.New(s.groups).Elem()
	groups.Grow(n)
	return groups.UnsafePointer(), groups.Cap()
}

// cloneLarge returns a leaf with a copy of l's groups, which have an allocation of their own.
func (s *allocator) cloneLarge(l *Leaf) *Leaf {
	if !s.hasPointers { // which need not be zeroed first
		words := slices.Clone(unsafe.Slice(ValueIn[uint64](s.firstCell(l)), uintptr(l.groups())*s.stride/8))
		return s.attachGroups(new(Leaf), unsafe.Pointer(&words[0]), l.groups())
	}
	first, _ := s.newGroups(l.groups())
	c := s.attachGroups(new(Leaf), first, l.groups())
	s.copyCells(c, l)
	return c
}

// A small leaf whose payloads hold no pointer points only into itself. It lies in
// plain words, which the collector need not scan, nor a copy clear first.

// plainHeader is the room for such a leaf's header: whole cache lines.
const plainHeader = (unsafe.Sizeof(Leaf{}) + 63) &^ 63

func (s *allocator) plainWords(groups int) int {
	return (int(plainHeader) + s.orderBytes(groups) + groups*int(s.stride)) / 8
}

func (s *allocator) leafIn(words []uint64, groups int) *Leaf {
	both := unsafe.Pointer(&words[0])
	return s.attachGroups((*Leaf)(both), unsafe.Add(both, int(plainHeader)+s.orderBytes(groups)), groups)
}

// clonePlain returns a leaf with a copy of the groups of one that lies in plain words.
func (s *allocator) clonePlain(l *Leaf) *Leaf {
	from := unsafe.Slice((*uint64)(unsafe.Pointer(l)), s.plainWords(l.groups()))
	words := make([]uint64, len(from))
	copy(words, from)
	return s.leafIn(words, l.groups())
}

// attachGroups gives a new leaf its groups.
func (s *sizes) attachGroups(l *Leaf, first unsafe.Pointer, groups int) *Leaf {
	slots, norms := groups*kernel.GroupSlots, unsafe.Add(first, kernel.GroupSlots*s.payload)
	l.header.Norms, l.header.Slots, l.header.Used = norms, int16(slots), &l.words[0]
	if words := (slots + 63) / 64; words > len(l.words) {
		l.header.Used = &make([]uint64, words)[0]
	}
	return l
}

// Prefetch starts to load some groups of the leaf that ref describes.
func (s *sizes) Prefetch(ref *kernel.LeafRef, first, groups int) {
	const most = 4096 // where payloads are large
	kernel.Prefetch(unsafe.Pointer(s.payloadInCell(ref, first*kernel.GroupSlots)), min(uintptr(groups)*s.stride, most))
}

// Prefetch starts to load the leaf's header, and its order if it has one.
func (l *Leaf) Prefetch() { kernel.Prefetch(unsafe.Pointer(l), unsafe.Sizeof(*l)+flatSlots) }

func (s *sizes) prefetchPayload(p Payload) { prefetch(unsafe.Pointer(p), s.payload) }

// prefetch starts to load the first cache lines of some bytes.
func prefetch(p unsafe.Pointer, size uintptr) { kernel.Prefetch(p, min(uintptr(p)%64+size, 192)) }

// PrefetchKey starts to load the first string or slice in key, if it has one.
func (layout *Layout) PrefetchKey(key order.Key) {
	if layout.textOffset >= 0 {
		text := *(*string)(unsafe.Add(unsafe.Pointer(key), layout.textOffset))
		prefetch(unsafe.Pointer(unsafe.StringData(text)), uintptr(len(text)))
	}
}
