package gapped

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// Payload is the address of a slot's payload, which starts with the value.
type Payload = unsafe.Pointer

// group is eight slots. The payloads come first because Go pads a struct that
// ends in a field of no size.
type group[P any] struct {
	payloads [kernel.GroupSlots]P
	codes    [kernel.GroupSlots]int64
}

// At returns the leaf whose header is head.
func At(head *kernel.Leaf) *Leaf { return (*Leaf)(unsafe.Pointer(head)) }

// Head returns the part of the leaf that the kernels and its parent read.
func (l *Leaf) Head() *kernel.Leaf { return &l.head }

// groupOf returns the group that holds slot, which must exist.
func groupOf[P any](l *Leaf, slot int) *group[P] {
	var g *group[P]
	return (*group[P])(unsafe.Add(l.head.Codes, slot>>3*int(unsafe.Sizeof(*g))-int(unsafe.Sizeof(g.payloads))))
}

func groupsOf[P any](l *Leaf) []group[P] { return unsafe.Slice(groupOf[P](l, 0), l.groups()) }

// codes returns the codes of a group of the leaf that ref describes.
func (s *sizes) codes(ref *kernel.Ref, group int) *[kernel.GroupSlots]int64 {
	return (*[kernel.GroupSlots]int64)(unsafe.Add(ref.Codes, uintptr(group)*s.stride))
}

// CodeAt returns the code in a slot.
func (s *sizes) CodeAt(l *Leaf, slot int) int64 { return s.codes(&l.head.Ref, slot>>3)[slot&7] }

func (s *sizes) payloadAt(ref *kernel.Ref, slot int) Payload {
	return unsafe.Add(ref.Codes, slot>>3*int(s.stride)+(slot&7-kernel.GroupSlots)*int(s.payload))
}

// KeyIn returns the key in a payload that is an Entry.
func (f *Form) KeyIn(p Payload) order.Key {
	return order.Key(unsafe.Add(p, f.keyOffset))
}

// key returns the key of one of a run's entries.
func (r *run) key(i int) order.Key {
	return r.form.KeyIn(unsafe.Add(r.first, uintptr(i)*r.form.payload))
}

func (f *Form) isZero(l *Leaf, slot int) bool {
	return reflect.NewAt(f.store.group.Field(0).Type.Elem(), f.payloadAt(&l.head.Ref, slot)).Elem().IsZero()
}

func sizeOf[T any]() uintptr { return unsafe.Sizeof(*new(T)) }

func keyOffsetOf[K, V any]() uintptr { return unsafe.Offsetof(Entry[K, V]{}.Key) }

// mostJoined is the most groups that share an allocation with their header.
// That spares a small leaf an allocation, and a write to it a page walk.
const mostJoined = 17

// joinedGroups rounds a small number of groups to one that is made. The sizes
// left out would take as much of the allocator as the next.
func joinedGroups(n int) int {
	switch n {
	case 12, 14:
		return 13
	case 16:
		return 15
	}
	return n
}

// newLeaf returns a zeroed leaf of n groups, or if n is large of about n.
func (s *store) newLeaf(n int) *Leaf {
	if n > mostJoined {
		return s.mover.newLeaf(n)
	}
	n = joinedGroups(n)
	if !s.hasPointers {
		return s.leafIn(make([]uint64, s.plainWords(n)), n)
	}
	joined := s.joined[n].Load()
	if joined == nil {
		// After the allocator's own header of 8 bytes, the groups start on a cache line.
		joined = new(reflect.StructOf([]reflect.StructField{
			{Name: "Leaf", Type: reflect.TypeFor[Leaf]()},
			{Name: "Groups", Type: reflect.ArrayOf(n, s.group)},
		}))
		s.joined[n].Store(joined)
	}
	both := reflect.New(*joined).UnsafePointer()
	return (*Leaf)(both).over(unsafe.Add(both, unsafe.Sizeof(Leaf{})+kernel.GroupSlots*s.payload), n)
}

// A small leaf whose payloads hold no pointer points only into itself. It lies in
// plain words, which the collector need not scan, nor a copy clear first.

// plainHeader is the room for such a leaf's header: whole cache lines.
const plainHeader = (unsafe.Sizeof(Leaf{}) + 63) &^ 63

func (s *sizes) plainWords(groups int) uintptr { return (plainHeader + uintptr(groups)*s.stride) / 8 }

func (s *sizes) leafIn(words []uint64, groups int) *Leaf {
	both := unsafe.Pointer(&words[0])
	return (*Leaf)(both).over(unsafe.Add(both, plainHeader+kernel.GroupSlots*s.payload), groups)
}

// clonePlain returns a leaf with a copy of the groups of one that lies in plain words.
func (s *sizes) clonePlain(l *Leaf) *Leaf {
	from := unsafe.Slice((*uint64)(unsafe.Pointer(l)), s.plainWords(l.groups()))
	words := make([]uint64, len(from))
	copy(words, from)
	return s.leafIn(words, l.groups())
}

func (moves[P]) newLeaf(n int) *Leaf {
	// The allocator rounds sizes up to its classes, so this asks for a little
	// less and uses all that it gets.
	groups := slices.Grow([]group[P](nil), max(n-min(n/16, 16), mostJoined+1))
	return new(Leaf).over(unsafe.Pointer(&groups[:1][0].codes), min(cap(groups), roundedUp(n)))
}

func (moves[P]) cloneGroups(l *Leaf) *Leaf {
	groups := slices.Clone(groupsOf[P](l))
	return new(Leaf).over(unsafe.Pointer(&groups[0].codes), len(groups))
}

// over gives a new leaf its groups, the first of whose codes are at the given address.
func (l *Leaf) over(codes unsafe.Pointer, groups int) *Leaf {
	slots := groups * kernel.GroupSlots
	l.head.Codes, l.head.Slots, l.head.Used = codes, int16(slots), &l.words[0]
	if words := (slots + 63) / 64; words > len(l.words) {
		l.head.Used = &make([]uint64, words)[0]
	}
	return l
}

// Prefetch starts to load some groups of the leaf that ref describes.
func (s *sizes) Prefetch(ref *kernel.Ref, first, groups int) {
	const most = 4096 // where payloads are large
	kernel.Prefetch(s.payloadAt(ref, first*kernel.GroupSlots), min(uintptr(groups)*s.stride, most))
}

// Prefetch starts to load the leaf's header.
func (l *Leaf) Prefetch() { kernel.Prefetch(unsafe.Pointer(l), unsafe.Sizeof(*l)) }

func (s *sizes) prefetchPayload(p Payload) { prefetch(p, s.payload) }

// prefetch starts to load the first cache lines of some bytes.
func prefetch(p unsafe.Pointer, size uintptr) { kernel.Prefetch(p, min(uintptr(p)%64+size, 192)) }

// FetchKey starts to load the first string or slice in key, if it has one.
func (f *Form) FetchKey(key order.Key) {
	if f.pointee >= 0 {
		text := *(*string)(unsafe.Add(unsafe.Pointer(key), f.pointee))
		prefetch(unsafe.Pointer(unsafe.StringData(text)), uintptr(len(text)))
	}
}

// Keys is a slice of keys, without their type.
type Keys struct {
	first order.Key
	size  uintptr
	Len   int
}

// KeysOf returns a view of keys.
func KeysOf[K any](keys []K) Keys {
	return Keys{order.Key(unsafe.SliceData(keys)), sizeOf[K](), len(keys)}
}

// At returns key i.
func (k Keys) At(i int) order.Key {
	return order.Key(unsafe.Add(unsafe.Pointer(k.first), uintptr(i)*k.size))
}
