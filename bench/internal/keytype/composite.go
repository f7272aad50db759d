package keytype

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"
)

// Sample is a key of a time-series database.
type Sample struct{ Series, At int64 }

// Reading is a key of a time-series database that names its series.
type Reading struct {
	Name string
	At   time.Time
}

// Deadline is a key of an expiry queue.
type Deadline struct {
	At time.Time
	ID string
}

// Version is a key of a multi-version store.
type Version struct {
	Name string
	Seq  uint64
}

// Tagged is a number with a name, as in a leaderboard.
type Tagged struct {
	Number int64
	Text   string
}

// The composite types. Each comparison stops at the first field that differs.
var (
	Samples = &Type[Sample]{
		Name: "struct{int64; int64}",
		Compare: func(a, b Sample) int {
			if a.Series != b.Series {
				return cmp.Compare(a.Series, b.Series)
			}
			return cmp.Compare(a.At, b.At)
		},
		Less: func(a, b Entry[Sample]) bool {
			if a.Key.Series != b.Key.Series {
				return a.Key.Series < b.Key.Series
			}
			return a.Key.At < b.Key.At
		},
		LessPointers: func(a, b PointerEntry[Sample]) bool {
			if a.Key.Series != b.Key.Series {
				return a.Key.Series < b.Key.Series
			}
			return a.Key.At < b.Key.At
		},
		Between: func(low, high Sample, rng *rand.Rand) Sample {
			if high.Series != low.Series {
				high = low
			}
			return Sample{low.Series, integerBetween(low.At, high.At, rng)}
		},
	}
	Readings = &Type[Reading]{
		Name: "struct{string; time.Time}",
		Compare: func(a, b Reading) int {
			if order := strings.Compare(a.Name, b.Name); order != 0 {
				return order
			}
			return a.At.Compare(b.At)
		},
		Less: func(a, b Entry[Reading]) bool {
			if order := strings.Compare(a.Key.Name, b.Key.Name); order != 0 {
				return order < 0
			}
			return a.Key.At.Before(b.Key.At)
		},
		LessPointers: func(a, b PointerEntry[Reading]) bool {
			if order := strings.Compare(a.Key.Name, b.Key.Name); order != 0 {
				return order < 0
			}
			return a.Key.At.Before(b.Key.At)
		},
		Between: func(low, high Reading, rng *rand.Rand) Reading {
			if high.Name != low.Name {
				high = low
			}
			return Reading{low.Name, timeBetween(low.At, high.At, rng)}
		},
		Copy:   func(key Reading) Reading { return Reading{strings.Clone(key.Name), key.At} },
		Length: func(key Reading) int { return len(key.Name) },
	}
	Deadlines = &Type[Deadline]{
		Name: "struct{time.Time; string}",
		Compare: func(a, b Deadline) int {
			if order := a.At.Compare(b.At); order != 0 {
				return order
			}
			return strings.Compare(a.ID, b.ID)
		},
		Less: func(a, b Entry[Deadline]) bool {
			if order := a.Key.At.Compare(b.Key.At); order != 0 {
				return order < 0
			}
			return a.Key.ID < b.Key.ID
		},
		Between: func(low, _ Deadline, _ *rand.Rand) Deadline { return Deadline{low.At, low.ID + "\x01"} },
		Copy:    func(key Deadline) Deadline { return Deadline{key.At, strings.Clone(key.ID)} },
		Length:  func(key Deadline) int { return len(key.ID) },
	}
	Versions = &Type[Version]{
		Name: "struct{string; uint64}",
		Compare: func(a, b Version) int {
			if order := strings.Compare(a.Name, b.Name); order != 0 {
				return order
			}
			return cmp.Compare(a.Seq, b.Seq)
		},
		Less: func(a, b Entry[Version]) bool {
			if order := strings.Compare(a.Key.Name, b.Key.Name); order != 0 {
				return order < 0
			}
			return a.Key.Seq < b.Key.Seq
		},
		Between: func(low, high Version, rng *rand.Rand) Version {
			if high.Name != low.Name {
				high = low
			}
			return Version{low.Name, integerBetween(low.Seq, high.Seq, rng)}
		},
		Copy:   func(key Version) Version { return Version{strings.Clone(key.Name), key.Seq} },
		Length: func(key Version) int { return len(key.Name) },
	}
	TaggedNumbers = &Type[Tagged]{
		Name:    "struct{int64; string}",
		Compare: compareTagged,
		Less: func(a, b Entry[Tagged]) bool {
			if a.Key.Number != b.Key.Number {
				return a.Key.Number < b.Key.Number
			}
			return a.Key.Text < b.Key.Text
		},
		Between: func(low, _ Tagged, _ *rand.Rand) Tagged { return Tagged{low.Number, low.Text + "\x01"} },
		Copy:    copyTagged,
		Length:  func(key Tagged) int { return len(key.Text) },
	}
	// Rows are the composite keys of a file that fit no struct above.
	Rows = &Type[[]Field]{
		Name:    "[]struct{int64; string}",
		Compare: func(a, b []Field) int { return slices.CompareFunc(a, b, compareTagged) },
		Less:    func(a, b Entry[[]Field]) bool { return slices.CompareFunc(a.Key, b.Key, compareTagged) < 0 },
		Between: func(low, _ []Field, _ *rand.Rand) []Field { return append(slices.Clip(low), Field{}) },
		Copy:    copyRow,
		Length:  rowLength,
	}
)

// A Field is a number or a string, and leaves the other at its zero value.
type Field = Tagged

func compareTagged(a, b Tagged) int {
	if a.Number != b.Number {
		return cmp.Compare(a.Number, b.Number)
	}
	return strings.Compare(a.Text, b.Text)
}

func copyTagged(key Tagged) Tagged { return Tagged{key.Number, strings.Clone(key.Text)} }

func copyRow(row []Field) []Field {
	own := make([]Field, len(row))
	for i, field := range row {
		own[i] = copyTagged(field)
	}
	return own
}

func rowLength(row []Field) int {
	length := len(row) * int(reflect.TypeFor[Field]().Size())
	for _, field := range row {
		length += len(field.Text)
	}
	return length
}
