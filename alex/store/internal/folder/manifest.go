package folder

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"iter"
	"math"
	"slices"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

const (
	magic   = "\x89ALEXS\r\n"
	version = 2
	// The prefix is the magic, the version and their checksum, in every version.
	prefixSize = len(magic) + 4 + 4
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// A Stamp identifies a saved map or a filter. Each ends in a checksum that vouches
// for all the rest.
type Stamp struct {
	Size     int64 // 0 if there is no such file
	Checksum uint32
}

// A Table is a saved map and its filter.
type Table struct {
	Number       uint64
	Tombstones   bool // its keys are deleted ones
	File, Filter Stamp
	Weight       int64        // of all its entries
	Min, Max     format.Point // its least and greatest keys
	Hidden       spans.Set    // ranges that have been deleted since it was written
}

// Contents are the store without its logs. Those of version 1 lack all that their
// one saved map says itself.
type Contents struct {
	Len    int64
	Weight int64     // of the entries that reads can see
	Runs   [][]Table // oldest first; the tables of one share no key
}

// A manifest says which files are the store.
type manifest struct {
	version    int
	id         uint64   // random
	generation uint64   // the last of version 1, or 0
	next       uint64   // above the number of every table so far
	log        uint64   // the first of the two logs
	logEnds    [2]int64 // after a clean close; otherwise 0
	tags       string   // of the types in the logs
	Contents
}

func (m *manifest) closed() bool { return m.logEnds != [2]int64{} }

// idOf returns the number that ties a log or a filter to its store and its name.
func (m *manifest) idOf(number uint64) uint64 { return m.id + number*0x9E3779B97F4A7C15 }

func (m *manifest) tables() iter.Seq[*Table] {
	return func(yield func(*Table) bool) {
		for _, run := range m.Runs {
			for i := range run {
				if !yield(&run[i]) {
					return
				}
			}
		}
	}
}

func appendChecksum(data []byte) []byte {
	return little.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

func endsInChecksum(data []byte) bool {
	body := len(data) - 4
	return crc32.Checksum(data[:body], castagnoli) == little.Uint32(data[body:])
}

type encoder []byte

func (e *encoder) numbers(numbers ...uint64) {
	for _, n := range numbers {
		*e = binary.AppendUvarint(*e, n)
	}
}

func (e *encoder) text(s string) {
	e.numbers(uint64(len(s)))
	*e = append(*e, s...)
}

func (e *encoder) points(points ...format.Point) {
	for _, p := range points {
		e.numbers(p.Ordinal)
		e.text(p.Text)
	}
}

func (e *encoder) table(t *Table) {
	var kind uint64
	if t.Tombstones {
		kind = 1
	}
	e.numbers(t.Number, kind, uint64(t.File.Size), uint64(t.File.Checksum), uint64(t.Filter.Size), uint64(t.Filter.Checksum), uint64(t.Weight))
	e.points(t.Min, t.Max)
	hidden := slices.Collect(t.Hidden.From(format.Point{}))
	e.numbers(uint64(len(hidden)))
	for _, span := range hidden {
		e.points(span.Lo, span.Hi)
	}
}

func (m *manifest) encode() []byte {
	e := encoder(appendChecksum(little.AppendUint32([]byte(magic), version)))
	e.numbers(m.id, m.generation, m.next, m.log, uint64(m.logEnds[0]), uint64(m.logEnds[1]))
	e.text(m.tags)
	e.numbers(uint64(m.Len), uint64(m.Weight), uint64(len(m.Runs)))
	for _, run := range m.Runs {
		e.numbers(uint64(len(run)))
		for i := range run {
			e.table(&run[i])
		}
	}
	return appendChecksum(e)
}

// A decoder yields zeros once it has failed.
type decoder struct {
	data   []byte
	failed bool
}

func (d *decoder) require(ok bool) {
	if !ok {
		d.data, d.failed = nil, true
	}
}

func (d *decoder) number(most uint64) uint64 {
	n, size := binary.Uvarint(d.data)
	d.require(size > 0 && n <= most)
	if d.failed {
		return 0
	}
	d.data = d.data[size:]
	return n
}

func (d *decoder) size() int64 { return int64(d.number(math.MaxInt64)) }

// count reads a number of things that each take a byte at least.
func (d *decoder) count() int {
	n := d.number(math.MaxInt32)
	d.require(n <= uint64(len(d.data)))
	return min(int(n), len(d.data))
}

func (d *decoder) text() (s string) {
	n := d.count()
	s, d.data = string(d.data[:n]), d.data[n:]
	return s
}

func (d *decoder) point() format.Point {
	p := format.Point{Ordinal: d.number(math.MaxUint64), Text: d.text()}
	d.require(p.Ordinal == 0 || p.Text == "")
	return p
}

func (d *decoder) stamp() Stamp { return Stamp{d.size(), uint32(d.number(math.MaxUint32))} }

func (d *decoder) table(next uint64) Table {
	t := Table{
		Number: d.number(next - 1), Tombstones: d.number(1) == 1, File: d.stamp(), Filter: d.stamp(),
		Weight: d.size(), Min: d.point(), Max: d.point(),
	}
	d.require(t.Number > 0 && !t.Max.Less(t.Min))
	var hidden []spans.Span
	for left := d.count(); left > 0 && !d.failed; left-- {
		span := spans.Span{Lo: d.point(), Hi: d.point()}
		d.require(!span.Empty() && (len(hidden) == 0 || hidden[len(hidden)-1].Hi.Less(span.Lo)))
		hidden = append(hidden, span)
	}
	t.Hidden = spans.Of(hidden)
	return t
}

func parseVersion2(body []byte) (m manifest, ok bool) {
	d := decoder{data: body}
	m = manifest{
		version: 2, id: d.number(math.MaxUint64), generation: d.number(math.MaxInt64), next: d.number(math.MaxInt64),
		log: d.number(math.MaxInt64), logEnds: [2]int64{d.size(), d.size()}, tags: d.text(),
		Contents: Contents{Len: d.size(), Weight: d.size()},
	}
	d.require(m.next > m.generation)
	for left := d.count(); left > 0 && !d.failed; left-- {
		run := make([]Table, d.number(2))
		for i := range run {
			run[i] = d.table(m.next)
		}
		d.require(len(run) > 0)
		m.Runs = append(m.Runs, run)
	}
	return m, !d.failed && len(d.data) == 0
}

func parseVersion1(body []byte) (manifest, bool) {
	var old struct {
		ID, Generation uint64
		Base, Filter   Stamp
		LogEnds        [2]int64
	}
	n, err := binary.Decode(body, little, &old)
	return manifest{
		version: 1, id: old.ID, generation: old.Generation, next: old.Generation + 1, log: old.Generation, logEnds: old.LogEnds,
		Contents: Contents{Runs: [][]Table{{{Number: old.Generation, File: old.Base, Filter: old.Filter}}}},
	}, err == nil && n == len(body)
}

func parseManifest(data []byte) (m manifest, err error) {
	damaged := corruptf("%s is damaged", manifestName)
	if len(data) < prefixSize || string(data[:len(magic)]) != magic || !endsInChecksum(data[:prefixSize]) {
		return m, damaged
	}
	v := little.Uint32(data[len(magic):])
	if v > version {
		return m, fmt.Errorf("%w: the store is version %d, and this library reads up to %d", format.ErrVersion, v, version)
	}
	if v == 0 || len(data) < prefixSize+4 || !endsInChecksum(data) {
		return m, damaged
	}
	parse := parseVersion2
	if v == 1 {
		parse = parseVersion1
	}
	m, ok := parse(data[prefixSize : len(data)-4])
	if !ok {
		return m, damaged
	}
	return m, nil
}

func corruptf(message string, args ...any) error {
	return fmt.Errorf("%w: %s", format.ErrCorrupt, fmt.Sprintf(message, args...))
}
