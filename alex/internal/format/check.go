package format

import (
	"bytes"
	"encoding/binary"
)

// A value is validated in full before any of it is decoded. So a damaged length cannot
// cause a large allocation, and decode.go needs no checks of its own.

var (
	errOverrun  = corruptf("a value overruns its cell")
	errLeftOver = corruptf("a value is longer than its fields")
	errNilText  = corruptf("a string is nil")
	errMarker   = corruptf("a value has an unknown marker")
	errMapOrder = corruptf("the keys of a map within a value are out of order")
	errDeepItem = corruptf("a value nests more than %d deep", maxNesting)
)

const (
	// A pointer starts with one of these bytes.
	nilPointer, somePointer = 0, 1
	// emptyElement stands for a slice element that would take no bytes, so that the size
	// of a file bounds the length of its slices.
	emptyElement = 0
)

// check returns an error unless data is exactly one well-formed item.
func (f *wireType) check(data []byte) error {
	rest, err := f.skip(data, 0)
	if err == nil && len(rest) > 0 {
		return errLeftOver
	}
	return err
}

// skip validates the item at the start of data, and returns the bytes after it. depth is
// how many containers enclose the item.
func (f *wireType) skip(data []byte, depth int) (rest []byte, err error) {
	switch {
	case f.width > len(data):
		return nil, errOverrun
	case f.width != variableWidth:
		return data[f.width:], nil
	case f.empty:
		return data, nil
	}
	switch f.kind {
	case wireArray:
		return f.element.skipEach(data, f.length, depth+1)
	case wireStruct:
		for i := 0; i < len(f.fields) && err == nil; i++ {
			data, err = f.fields[i].skip(data, depth+1)
		}
		return data, err
	case wirePointer:
		switch {
		case len(data) == 0:
			return nil, errOverrun
		case data[0] == nilPointer:
			return data[1:], nil
		case data[0] != somePointer:
			return nil, errMarker
		case depth >= maxNesting:
			return nil, errDeepItem
		}
		return f.element.skip(data[1:], depth+1)
	case wireSlice, wireMap:
		count, data, ok := cutCount(data)
		switch {
		case !ok:
			return nil, errOverrun
		case count > 0 && depth >= maxNesting:
			return nil, errDeepItem
		case f.kind == wireMap:
			return f.skipEntries(data, count, depth+1)
		}
		return f.element.skipEach(data, max(count, 0), depth+1)
	}
	content, rest, ok := CutCell(data)
	switch {
	case !ok:
		return nil, errOverrun
	case content == nil && f.kind == wireString:
		return nil, errNilText
	}
	return rest, nil
}

// skipEach validates count elements of a slice or an array, and returns the bytes after
// them.
func (f *wireType) skipEach(data []byte, count, depth int) (rest []byte, err error) {
	switch {
	case count > len(data)/max(f.width, 1):
		return nil, errOverrun
	case f.empty && bytes.Count(data[:count], []byte{emptyElement}) != count:
		return nil, errMarker
	case f.empty || f.width != variableWidth:
		return data[count*max(f.width, 1):], nil
	}
	for ; count > 0 && err == nil; count-- {
		data, err = f.skip(data, depth)
	}
	return data, err
}

// skipEntries validates count entries of a map, whose encoded keys must strictly ascend,
// and returns the bytes after them.
func (f *wireType) skipEntries(data []byte, count, depth int) ([]byte, error) {
	var previous []byte
	for i := range count {
		rest, err := f.key.skip(data, depth)
		if err != nil {
			return nil, err
		}
		key := data[:len(data)-len(rest)]
		if i > 0 && bytes.Compare(previous, key) >= 0 {
			return nil, errMapOrder
		}
		data, err = f.element.skip(rest, depth)
		if err != nil {
			return nil, err
		}
		previous = key
	}
	return data, nil
}

// cutCount splits the count of a slice or a map off data. It is -1 for nil. A count that
// the remaining bytes could not hold is refused.
func cutCount(data []byte) (count int, rest []byte, ok bool) {
	mark, n := binary.Uvarint(data)
	// Each element takes a byte, except perhaps the only entry of a map.
	if n <= 0 || mark > uint64(len(data)-n)+2 {
		return 0, nil, false
	}
	return int(mark) - 1, data[n:], true
}
