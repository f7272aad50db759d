//go:build pebble

package durable

import (
	"bytes"
	"context"
	"errors"
	"iter"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
)

// OpenPebble opens a Pebble store with a 1 GB cache, and with a Bloom filter and memtables as
// large as alex's.
var OpenPebble Opener = func(dir string) (DB, error) { return openPebble(dir, 64<<20) }

// OpenPebbleBlobs opens a Pebble store with memtables of blobBuffer bytes.
var OpenPebbleBlobs BlobOpener = func(dir string) (Blobs, error) { return openPebble(dir, blobBuffer) }

func openPebble(dir string, memTableSize uint64) (pebbleDB, error) {
	options := &pebble.Options{
		CacheSize: 1 << 30, MemTableSize: memTableSize, FormatMajorVersion: pebble.FormatNewest,
		Logger: quietLogger{pebble.DefaultLogger},
	}
	for i := range options.Levels {
		options.Levels[i].FilterPolicy = bloom.FilterPolicy(10)
	}
	db, err := pebble.Open(dir, options)
	return pebbleDB{db}, err
}

type quietLogger struct{ pebble.Logger }

func (quietLogger) Infof(string, ...any) {}

type pebbleDB struct{ db *pebble.DB }

func (p pebbleDB) Load(entries iter.Seq2[uint64, uint64]) error {
	if err := inChunks(entries, p.Commit); err != nil {
		return err
	}
	return p.db.Compact(context.Background(), nil, bytes.Repeat([]byte{0xFF}, len(word{})+1), true)
}

func (p pebbleDB) Len() (keys int, err error) {
	it, err := p.db.NewIter(nil)
	if err != nil {
		return 0, err
	}
	for ok := it.First(); ok; ok = it.Next() {
		keys++
	}
	return keys, it.Close()
}

func (p pebbleDB) Get(keys []uint64) (sum uint64, err error) {
	var w word
	for _, key := range keys {
		value, held, err := p.db.Get(w.of(key))
		if errors.Is(err, pebble.ErrNotFound) {
			continue
		}
		if err != nil {
			return 0, err
		}
		sum += number(value)
		if err := held.Close(); err != nil {
			return 0, err
		}
	}
	return sum, nil
}

func (p pebbleDB) Scan(starts []uint64, length int) (sum uint64, err error) {
	it, err := p.db.NewIter(nil)
	if err != nil {
		return 0, err
	}
	var w word
	for _, start := range starts {
		for ok, left := it.SeekGE(w.of(start)), length; ok; ok = it.Next() {
			sum = sum + number(it.Value())
			left = left - 1
			if left == 0 {
				break
			}
		}
	}
	return sum, it.Close()
}

func (p pebbleDB) Commit(keys, values []uint64) error {
	batch := p.db.NewBatch()
	var key, value word
	for i := range keys {
		if err := batch.Set(key.of(keys[i]), value.of(values[i]), nil); err != nil {
			return errors.Join(err, batch.Close())
		}
	}
	return errors.Join(batch.Commit(pebble.Sync), batch.Close())
}

func (p pebbleDB) CommitShared(keys, values []uint64) error { return p.Commit(keys, values) }

func (p pebbleDB) Write(keys []uint64, values [][]byte) (err error) {
	batch := p.db.NewBatch()
	var w word
	for i := 0; i < len(keys) && err == nil; i++ {
		if values == nil {
			err = batch.Delete(w.of(keys[i]), nil)
		} else {
			err = batch.Set(w.of(keys[i]), values[i], nil)
		}
	}
	if err == nil {
		err = batch.Commit(pebble.NoSync)
	}
	return errors.Join(err, batch.Close())
}

func (p pebbleDB) Seek(starts []uint64, visit func(key uint64, value []byte)) error {
	it, err := p.db.NewIter(nil)
	if err != nil {
		return err
	}
	var w word
	for _, start := range starts {
		if it.SeekGE(w.of(start)) {
			visit(number(it.Key()), it.Value())
		}
	}
	return it.Close()
}

func (p pebbleDB) Close() error { return p.db.Close() }
