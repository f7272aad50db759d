package bloom

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/internal/kernel"
)

const (
	// chunkLines are read and cached together: one page.
	chunkLines = 64
	// CacheBytes is the budget for all the filters of a store, enough for 26M keys. A
	// larger filter is not cached at all: a part of it would serve few probes.
	CacheBytes = 32 << 20
)

type chunk = [chunkLines * lineSize]byte

// A Filter answers probes from a file, which it reads on demand. It is safe for
// concurrent use.
type Filter struct {
	source io.ReaderAt
	size   int64
	text   bool
	salt   uint32

	lines    uint64
	probes   int
	digest   uint32
	checksum uint32

	// Each part's first key, as an ordinal or a text, and its lines.
	ordinals []uint64
	texts    []string
	parts    []part

	cache []atomic.Pointer[chunk] // lines that have passed their checks
	share format.Share
}

// A part is the lines for one range of keys.
type part struct {
	first uint64
	lines uint32
}

var spareLines = sync.Pool{New: func() any { return new(line) }}

// Open reads the directory of a filter of the given size.
func Open(source io.ReaderAt, size int64, text bool, salt uint32) (*Filter, error) {
	f := &Filter{source: source, size: size, text: text, salt: salt}
	if size < tailSize {
		return nil, corruptf("is cut short")
	}
	tail := make([]byte, tailSize)
	if err := f.read(tail, size-tailSize); err != nil {
		return nil, err
	}
	f.lines, f.probes = little.Uint64(tail), int(little.Uint32(tail[8:]))
	f.digest, f.checksum = little.Uint32(tail[12:]), little.Uint32(tail[16:])
	if f.lines > uint64(size-tailSize)/lineSize || uint64(size)-f.lines*lineSize > math.MaxInt || f.probes < 1 || f.probes > maxProbes {
		return nil, corruptf("has an impossible tail")
	}
	end := make([]byte, uint64(size)-f.lines*lineSize-4)
	if err := f.read(end, int64(f.lines*lineSize)); err != nil {
		return nil, err
	}
	if crc32.Checksum(end, castagnoli)^salt != f.checksum {
		return nil, corruptf("has a directory that fails its checksum")
	}
	if !f.parseDirectory(end[:len(end)-(tailSize-4)]) {
		return nil, corruptf("has an impossible directory")
	}
	return f, nil
}

// Cache lets f keep the lines that it reads, while the budget lasts. Call it before any probe.
func (f *Filter) Cache(budget *format.Budget) {
	f.share.Budget = budget
	if f.lines <= CacheBytes/lineSize {
		f.cache = make([]atomic.Pointer[chunk], (f.lines+chunkLines-1)/chunkLines)
	}
}

// Release gives back what f has taken from its budget.
func (f *Filter) Release() { f.share.Release() }

func (f *Filter) parseDirectory(data []byte) bool {
	var first uint64
	for len(data) >= 4 {
		lines := little.Uint32(data)
		firstKey, rest, ok := format.CutPoint(data[4:], f.text)
		if !ok || lines == 0 {
			return false
		}
		if f.text {
			f.texts = append(f.texts, firstKey.Text)
		} else {
			f.ordinals = append(f.ordinals, firstKey.Ordinal)
		}
		f.parts = append(f.parts, part{first, lines})
		first, data = first+uint64(lines), rest
	}
	return len(data) == 0 && first == f.lines
}

// MayHold reports false only if the key, whose [Hash] is given, was not added.
func (f *Filter) MayHold(key format.Point, hash uint64) (bool, error) {
	number, ok := f.lineFor(key, hash)
	if !ok {
		return false, nil
	}
	if f.cache == nil {
		return f.probeFile(number, hash)
	}
	c := f.cache[number/chunkLines].Load()
	if c == nil {
		if !f.share.Take(len(c)) {
			return f.probeFile(number, hash)
		}
		c = new(chunk)
		if _, err := f.readChunk(c, number/chunkLines); err != nil {
			return false, err
		}
		f.cache[number/chunkLines].Store(c)
	}
	return holds((*line)(c[number%chunkLines*lineSize:]), hash, f.probes), nil
}

// Prefetch starts to load what MayHold will read.
func (f *Filter) Prefetch(key format.Point, hash uint64) {
	number, ok := f.lineFor(key, hash)
	if !ok {
		return
	}
	if f.cache != nil {
		if c := f.cache[number/chunkLines].Load(); c != nil {
			kernel.PrefetchBytes(c[number%chunkLines*lineSize:][:1])
			return
		}
	}
	if source, ok := f.source.(format.Prefetcher); ok {
		source.Prefetch(number*lineSize, 1)
	}
}

// lineFor returns the number of a key's line, unless the key is below all that were added.
func (f *Filter) lineFor(key format.Point, hash uint64) (number uint64, ok bool) {
	i := f.partOf(key)
	if i < 0 {
		return 0, false
	}
	return f.parts[i].first + lineOf(hash, f.parts[i].lines), true
}

// partOf returns the last part whose first key is at or below key, or -1.
func (f *Filter) partOf(key format.Point) int {
	if f.text {
		i, found := slices.BinarySearch(f.texts, key.Text)
		if found {
			return i
		}
		return i - 1
	}
	last := -1
	for n := len(f.ordinals); n > 0; n /= 2 { // with no branch on the keys
		step := (n + 1) / 2
		_, above := bits.Sub64(key.Ordinal, f.ordinals[last+step], 0)
		last += step & int(above-1)
	}
	return last
}

func (f *Filter) probeFile(number, hash uint64) (bool, error) {
	l := spareLines.Get().(*line)
	defer spareLines.Put(l)
	if err := f.readLines(l[:], number); err != nil {
		return false, err
	}
	return holds(l, hash, f.probes), nil
}

// readChunk returns the part of c that it filled, which is less at the end.
func (f *Filter) readChunk(c *chunk, number uint64) ([]byte, error) {
	first := number * chunkLines
	data := c[:min(chunkLines, f.lines-first)*lineSize]
	return data, f.readLines(data, first)
}

func (f *Filter) readLines(data []byte, number uint64) error {
	if err := f.read(data, int64(number*lineSize)); err != nil {
		return err
	}
	for ; len(data) > 0; data, number = data[lineSize:], number+1 {
		if lineChecksum((*line)(data), number, f.salt) != little.Uint32(data[lineBytes:]) {
			return corruptf("fails the checksum of line %d", number)
		}
	}
	return nil
}

func (f *Filter) read(data []byte, offset int64) error {
	switch n, err := f.source.ReadAt(data, offset); {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return corruptf("is cut short")
	default:
		return fmt.Errorf("alex: %w", err)
	}
}

// Verify checks every byte of the file.
func (f *Filter) Verify() error {
	again, err := Open(f.source, f.size, f.text, f.salt)
	if err != nil {
		return err
	}
	var digest uint32
	c := new(chunk)
	for number := uint64(0); number*chunkLines < f.lines; number++ {
		data, err := f.readChunk(c, number)
		if err != nil {
			return err
		}
		for l := range slices.Chunk(data, lineSize) {
			digest = crc32.Update(digest, castagnoli, l[lineBytes:])
		}
	}
	if digest != f.digest || again.checksum != f.checksum {
		return corruptf("holds parts of another")
	}
	return nil
}
