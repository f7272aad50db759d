package order

import (
	"reflect"
	"strings"
	"unsafe"
)

// copyReferenced replaces each slice in key by a copy, at every depth, and each string too
// if stringsToo is set. A nil slice stays nil.
func (t *table) copyReferenced(key unsafe.Pointer, stringsToo bool) {
	for i := range t.steps {
		s := &t.steps[i]
		p := unsafe.Add(key, s.offset)
		switch s.op {
		case opString:
			if stringsToo {
				*(*string)(p) = strings.Clone(text(p))
			}
		case opBytes:
			if old := *(*[]byte)(p); old != nil {
				owned := make([]byte, len(old))
				copy(owned, old)
				*(*[]byte)(p) = owned
			}
		case opArray:
			s.element.copyEach(p, s.length, stringsToo)
		case opSlice:
			if slice := (*sliceHeader)(p); slice.data != nil {
				s.reallocate(slice, slice.len)
				s.element.copyEach(slice.data, slice.len, stringsToo)
			}
		}
	}
}

// copyEach calls copyReferenced for the first n elements of an array of t's type.
func (t *table) copyEach(array unsafe.Pointer, n int, stringsToo bool) {
	if t.hasSlices || stringsToo && t.hasStrings {
		for i := range n {
			t.copyReferenced(t.at(array, i), stringsToo)
		}
	}
}

// reallocate moves the elements of slice to a new array of the given capacity.
func (s *step) reallocate(slice *sliceHeader, capacity int) {
	moved := reflect.MakeSlice(s.slice, capacity, capacity)
	if slice.len > 0 {
		reflect.Copy(moved, reflect.SliceAt(s.slice.Elem(), slice.data, slice.len))
	}
	slice.data, slice.cap = moved.UnsafePointer(), capacity
}
