package folder

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"math"
	"slices"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/spans"
)

const (
	magic = "\x89ALEXS\r\n"
	// Version 3 is version 2 with field names in the tags. Only a store whose types have
	// fields takes it, so that older releases can open all the others.
	plainVersion = 2
	namedVersion = 3
	// The prefix is the magic, the version and their checksum, in every version.
	prefixSize   = len(magic) + 4 + checksumSize
	checksumSize = 4
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// A Stamp identifies a table's file or its filter. Each ends in a checksum that vouches
// for all the rest.
type Stamp struct {
	Size     int64 // 0 if there is no such file
	Checksum uint32
}

// A Table is what the manifest knows of a sorted file of entries or tombstones, and of its filter.
type Table struct {
	Number       uint64
	Tombstones   bool // its keys are deleted ones
	File, Filter Stamp
	Weight       int64        // of all its entries
	Min, Max     format.Point // its least and greatest keys
	Hidden       spans.Set    // ranges that have been deleted since it was written
}

// Contents are the store without its logs. A manifest of version 1 gives only the table's
// number and stamps. The rest is read from the table itself.
type Contents struct {
	Len    int64
	Weight int64     // of the entries that reads can see
	Runs   [][]Table // the sorted runs, oldest first; the tables of one share no key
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

// closed reports whether a clean close wrote m.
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
	body := len(data) - checksumSize
	return crc32.Checksum(data[:body], castagnoli) == little.Uint32(data[body:])
}

// An encoder appends the fields of a manifest.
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
	e := encoder(appendChecksum(little.AppendUint32([]byte(magic), uint32(m.version))))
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

// A decoder reads the body of a manifest. It reads no further than the fields go, so a
// file that has grown is refused quickly. It yields zeros once it has failed.
type decoder struct {
	input  *bufio.Reader
	left   int64 // bytes of the body
	failed bool
}

func (d *decoder) require(ok bool) {
	if !ok {
		d.left, d.failed = 0, true
	}
}

// number reads a varint, which may be at most limit.
func (d *decoder) number(limit uint64) uint64 {
	data, _ := d.input.Peek(int(min(d.left, binary.MaxVarintLen64))) // too few bytes fail below
	n, size := binary.Uvarint(data)
	d.require(size > 0 && n <= limit)
	if d.failed {
		return 0
	}
	_, _ = d.input.Discard(size) // Peek has buffered them
	d.left -= int64(size)
	return n
}

func (d *decoder) size() int64 { return int64(d.number(math.MaxInt64)) }

// count reads a number of things that each take a byte at least.
func (d *decoder) count() int {
	n := d.number(math.MaxInt32)
	d.require(int64(n) <= d.left)
	return int(min(int64(n), d.left))
}

func (d *decoder) text() string {
	text := make([]byte, d.count())
	d.left -= int64(len(text))
	_, err := io.ReadFull(d.input, text)
	d.require(err == nil)
	return string(text)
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

// manifest reads the body of version 2 or 3.
func (d *decoder) manifest(version int) manifest {
	m := manifest{
		version: version, id: d.number(math.MaxUint64), generation: d.number(math.MaxInt64), next: d.number(math.MaxInt64),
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
	return m
}

func (d *decoder) manifestOfVersion1() manifest {
	var old struct {
		ID, Generation uint64
		Base, Filter   Stamp
		LogEnds        [2]int64
	}
	d.left -= int64(binary.Size(old))
	d.require(binary.Read(d.input, little, &old) == nil)
	return manifest{
		version: 1, id: old.ID, generation: old.Generation, next: old.Generation + 1, log: old.Generation, logEnds: old.LogEnds,
		Contents: Contents{Runs: [][]Table{{{Number: old.Generation, File: old.Base, Filter: old.Filter}}}},
	}
}

// A recorder keeps all that is read through it, and the first failure to read.
type recorder struct {
	source io.Reader
	data   []byte
	err    error
}

func (r *recorder) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	r.data = append(r.data, p[:n]...)
	if r.err == nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}

// parseManifest reads a manifest of the given size, and returns its bytes too.
func parseManifest(file io.ReaderAt, size int64) (m manifest, data []byte, err error) {
	damaged := corruptf("%s is damaged", manifestName)
	read := recorder{source: io.NewSectionReader(file, 0, size)}
	d := decoder{input: bufio.NewReader(&read), left: size - int64(prefixSize) - checksumSize}
	prefix := make([]byte, prefixSize)
	_, err = io.ReadFull(d.input, prefix)
	if err != nil || string(prefix[:len(magic)]) != magic || !endsInChecksum(prefix) {
		return m, nil, cmp.Or(read.err, damaged)
	}
	switch version := little.Uint32(prefix[len(magic):]); {
	case version > namedVersion:
		return m, nil, fmt.Errorf("%w: the store is version %d, and this library reads up to %d", format.ErrVersion, version, namedVersion)
	case version == 0 || d.left < 0:
		return m, nil, damaged
	case version == 1:
		m = d.manifestOfVersion1()
	default:
		m = d.manifest(int(version))
	}
	_, err = d.input.Discard(checksumSize)
	if err != nil || d.failed || d.left != 0 || !endsInChecksum(read.data) {
		return m, nil, cmp.Or(read.err, damaged)
	}
	return m, read.data, nil
}

func corruptf(message string, args ...any) error {
	return fmt.Errorf("%w: %s", format.ErrCorrupt, fmt.Sprintf(message, args...))
}
