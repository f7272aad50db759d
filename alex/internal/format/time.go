package format

import (
	"encoding/binary"
	"reflect"
	"slices"
	"time"
)

// A time is stored in the encoding of time.Time.MarshalBinary, which ends in the zone's
// offset: an int16 of minutes and, only if the offset has any, a byte of seconds.
//
// Zones had such seconds before standard time, so the zero time has them in most places.
// West of Greenwich package time mishandles them in two ways, and this file makes up for both:
//
//   - It writes the seconds signed and reads them unsigned, which is 256 s off.
//   - It refuses an offset of -1 whole minutes, such as London's -75 s, because that
//     number stands for UTC.
const (
	timeWithSecondsVersion = 2  // the first byte of an encoding with seconds
	timeWithSecondsSize    = 16 // its length
	timeMinutesAt          = 13
	timeSecondsAt          = 15
)

var timeType, timePointer = reflect.TypeFor[time.Time](), reflect.TypeFor[*time.Time]()

// appendTime appends the encoding of t.
func appendTime(dst []byte, t *time.Time) ([]byte, error) {
	_, offset := t.Zone()
	if offset/60 != -1 {
		return t.AppendBinary(dst)
	}
	// Write the offset as -2 minutes and 1 to 60 seconds.
	const minutes = -2
	start := len(dst)
	dst, err := t.In(time.FixedZone("", minutes*60)).AppendBinary(dst)
	if err != nil {
		return nil, err
	}
	dst[start] = timeWithSecondsVersion
	return append(dst, byte(offset-minutes*60)), nil
}

// parseTime sets t from its encoding. The zone is Local if that has the same offset.
func parseTime(t *time.Time, data []byte) error {
	if err := t.UnmarshalBinary(data); err != nil || len(data) != timeWithSecondsSize {
		return err
	}
	minutes, seconds := int16(binary.BigEndian.Uint16(data[timeMinutesAt:])), int8(data[timeSecondsAt])
	offset := 60*int(minutes) + int(seconds)
	*t = t.Local()
	if _, local := t.Zone(); local != offset {
		*t = t.In(time.FixedZone("", offset))
	}
	return nil
}

// timeMarshaler serves time.Time, and the types that are declared as "type T time.Time".
var timeMarshaler = &marshaler{
	tag: binaryTag,
	marshal: func(dst []byte, v reflect.Value) ([]byte, error) {
		cell, err := appendTime(append(dst, 0), timeAt(v))
		if err != nil {
			return nil, err
		}
		return closeCell(cell, len(dst)), nil
	},
	unmarshal: func(v reflect.Value, data []byte) error { return parseTime(timeAt(v), data) },
}

// timeAt returns the address of v, whose type converts to time.Time.
func timeAt(v reflect.Value) *time.Time {
	v = v.Addr()
	if v.Type() != timePointer {
		v = v.Convert(timePointer)
	}
	return v.Interface().(*time.Time)
}

// A timeMethods replaces the binary marshalers of the time that it points to.
type timeMethods struct{ time *time.Time }

func (m timeMethods) MarshalBinary() ([]byte, error)    { return appendTime(nil, m.time) }
func (m timeMethods) UnmarshalBinary(data []byte) error { return parseTime(m.time, data) }

// pathToTime reports whether both binary marshalers of t are those of a time.Time that t
// is, points to or embeds. path holds the indexes of the embedded fields on the way to it.
func pathToTime(t reflect.Type) (path []int, found bool) {
	var outer []reflect.Type // a struct may embed a pointer to itself
	for t = pointee(t); t != timeType; {
		marshal, unmarshal := inheritedMethods(t)
		if !marshal || !unmarshal || slices.Contains(outer, t) {
			return nil, false
		}
		lenders := slices.DeleteFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return !embedsMarshaler(f) })
		if len(lenders) > 1 {
			return nil, false
		}
		outer = append(outer, t)
		path = append(path, lenders[0].Index[0])
		t = pointee(lenders[0].Type)
	}
	return path, true
}

// timeWithin follows a result of pathToTime. It panics at a nil pointer, as a call of
// the inherited method would.
func timeWithin(v reflect.Value, path []int) *time.Time {
	for _, i := range path {
		v = settable(reflect.Indirect(v).Field(i))
	}
	return timeAt(reflect.Indirect(v))
}
