package wal

import (
	"sync/atomic"

	"github.com/alexmap/alexmap/alex/store/internal/vfs"
)

const (
	// A log that is synced grows by runs of zeros, which later records overwrite.
	// Their syncs then change no metadata, and cost the disk one flush.
	minPadding = 16 << 10
	maxPadding = 1 << 20

	// A longer payload costs more to copy behind its head than to write apart.
	maxCopied = 64 << 10
)

var zeros [maxPadding]byte

// A Writer appends to a log. End and Check may be called at any time, and Sync during an
// Append. The other methods need the Writer to themselves.
type Writer struct {
	file    vfs.HeldFile
	id      uint64
	options Options
	end     atomic.Int64
	padded  int64 // the size of the file, at most
	buffer  []byte
}

// Options say how a [Writer] appends.
type Options struct {
	NoSync     bool  // Append does not sync
	MaxPadding int64 // lowers the most zeros that follow the records
}

// NewWriter takes over a log that is synced, and whose records end at end.
func NewWriter(file vfs.HeldFile, id uint64, end int64, options Options) *Writer {
	w := &Writer{file: file, id: id, options: options, padded: end}
	w.end.Store(end)
	return w
}

// Check fails with fs.ErrNotExist if the log has been removed, replaced or cut short.
func (w *Writer) Check() error { return w.file.Check(w.End()) }

// End returns where the last record that was appended ends.
func (w *Writer) End() int64 { return w.end.Load() }

// Append writes a record and syncs it, and returns how many bytes it wrote.
// After an error the record may be there or not. Another may follow once Trim has succeeded.
func (w *Writer) Append(r Record) (written int, err error) {
	var flags byte
	if w.options.NoSync {
		flags = unsyncedFlag
	}
	start := w.End()
	end := start + headSize + int64(len(r.Payload))
	head := r.appendHead(w.buffer[:0], mark(w.id, start), flags)
	written, err = w.write(head, r.Payload, start)
	if err == nil && !w.options.NoSync {
		written += w.pad(end)
		err = w.file.Sync()
	}
	if err != nil {
		// If this works, the commit that failed is not found on reopening.
		_ = w.file.Truncate(start)
		w.padded = start
		return written, err
	}
	w.end.Store(end)
	return written, nil
}

func (w *Writer) write(head, payload []byte, at int64) (written int, err error) {
	if len(payload) <= maxCopied {
		w.buffer = append(head, payload...)
		return w.file.WriteAt(w.buffer, at)
	}
	written, err = w.file.WriteAt(head, at)
	if err != nil {
		return written, err
	}
	n, err := w.file.WriteAt(payload, at+int64(written))
	return written + n, err
}

// pad writes zeros after a record that has passed the last ones. They only save
// time, so a disk with no room for them is no error.
func (w *Writer) pad(end int64) (written int) {
	if end > w.padded {
		size := max(min(end, w.options.MaxPadding, maxPadding), minPadding)
		written, _ = w.file.WriteAt(zeros[:size], end)
		w.padded = end + size
	}
	return written
}

// Sync makes every record durable.
func (w *Writer) Sync() error { return w.file.Sync() }

// Trim cuts off all that follows the last whole record, and syncs.
func (w *Writer) Trim() error {
	if err := w.file.Truncate(w.End()); err != nil {
		return err
	}
	w.padded = w.End()
	return w.file.Sync()
}

// Close closes the file.
func (w *Writer) Close() error { return w.file.Close() }
