package bloom

import (
	"hash/crc32"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/alexmap/alexmap/alex/internal/format"
)

// partKeys keeps a part's lines in the second-level cache while they are filled.
const partKeys = 1 << 18

// A Writer writes a filter for keys that come in ascending order.
type Writer struct {
	sink         io.Writer
	text         bool
	bits, probes int
	salt         uint32

	firstKey []byte   // of the open part, encoded
	hashes   []uint64 // of its keys
	buffer   []byte

	lines     uint64
	digest    uint32
	directory []byte
}

// NewWriter returns a Writer that spends from 1 to MaxBits bits on each key.
func NewWriter(sink io.Writer, text bool, bits int, salt uint32) *Writer {
	// The best number of probes is ln 2 for each bit, and a little less when they share a line.
	probes := min((6*bits+5)/10, maxProbes)
	return &Writer{sink: sink, text: text, bits: bits, probes: probes, salt: salt}
}

// Next returns a Writer for another filter, which takes over the buffers of w.
func (w *Writer) Next(sink io.Writer, salt uint32) *Writer {
	next := NewWriter(sink, w.text, w.bits, salt)
	next.hashes, next.buffer = w.hashes[:0], w.buffer
	return next
}

// Add adds a key, and keeps no reference to its text.
func (w *Writer) Add(key format.Point) error {
	if len(w.hashes) == 0 {
		w.firstKey = key.Append(w.firstKey[:0], w.text)
	}
	w.hashes = append(w.hashes, Hash(key, w.text))
	return w.closeFullPart()
}

// AddRun adds the keys of a run.
func (w *Writer) AddRun(run format.Run) error {
	if len(w.hashes) == 0 {
		w.firstKey = run.Point(0).Append(w.firstKey[:0], w.text)
	}
	if w.text {
		for i := range run.Len() {
			w.hashes = append(w.hashes, xxhash.Sum64(run.Text(i)))
		}
		return w.closeFullPart()
	}
	start := len(w.hashes)
	w.hashes = run.AppendOrdinals(w.hashes)
	added := w.hashes[start:]
	for i, ordinal := range added {
		added[i] = hashOrdinal(ordinal)
	}
	return w.closeFullPart()
}

func (w *Writer) closeFullPart() error {
	if len(w.hashes) < partKeys {
		return nil
	}
	return w.closePart()
}

// closePart writes the lines for the keys of the open part.
func (w *Writer) closePart() error {
	lines := (len(w.hashes)*w.bits + 8*lineSize - 1) / (8 * lineSize)
	buffer := slices.Grow(w.buffer[:0], lines*lineSize)[:lines*lineSize]
	clear(buffer)
	for _, hash := range w.hashes {
		l := (*line)(buffer[lineOf(hash, uint32(lines))*lineSize:])
		for range w.probes {
			var bit uint64
			hash, bit = nextBit(hash)
			l[bit/8%lineSize] |= 1 << (bit % 8)
		}
	}
	for l := range slices.Chunk(buffer, lineSize) {
		little.PutUint32(l[lineBytes:], lineChecksum((*line)(l), w.lines, w.salt))
		w.digest = crc32.Update(w.digest, castagnoli, l[lineBytes:])
		w.lines++
	}
	w.directory = append(little.AppendUint32(w.directory, uint32(lines)), w.firstKey...)
	w.hashes, w.buffer = w.hashes[:0], buffer
	_, err := w.sink.Write(buffer)
	return err
}

// Finish writes the rest of the filter.
func (w *Writer) Finish() error {
	if len(w.hashes) > 0 {
		if err := w.closePart(); err != nil {
			return err
		}
	}
	end := little.AppendUint64(w.directory, w.lines)
	end = little.AppendUint32(end, uint32(w.probes))
	end = little.AppendUint32(end, w.digest)
	_, err := w.sink.Write(little.AppendUint32(end, crc32.Checksum(end, castagnoli)^w.salt))
	return err
}
