package format

import (
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const benchEntries, benchChunk = 10_000_000, 4096

func benchKeys() []uint64 {
	r := rand.New(rand.NewPCG(7, 7))
	var key uint64
	return generate(benchEntries, func(int) uint64 {
		key += 1 + uint64(r.ExpFloat64()*1e9)
		return key
	})
}

func reportPerEntry(b *testing.B) {
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/benchEntries, "ns/entry")
}

func BenchmarkWrite(b *testing.B) {
	keys := benchKeys()
	b.ReportAllocs()
	var size int64
	for b.Loop() {
		var err error
		size, err = writeChunks(io.Discard, inChunks(keys, keys, benchChunk))
		require.NoError(b, err)
	}
	reportPerEntry(b)
	b.ReportMetric(float64(size)/benchEntries, "B/entry")
}

func BenchmarkRead(b *testing.B) {
	keys := benchKeys()
	_, path := openOnDisk(b, encode(b, keys, keys))
	keys, values := make([]uint64, benchChunk), make([]uint64, benchChunk)
	b.ReportAllocs()
	for b.Loop() {
		source, err := os.Open(path)
		require.NoError(b, err)
		r, err := readerOf[uint64, uint64](source)
		for err == nil {
			_, err = r.Next(keys, values)
		}
		require.Equal(b, io.EOF, err)
		require.NoError(b, source.Close())
	}
	reportPerEntry(b)
}

func BenchmarkOpen(b *testing.B) {
	keys := benchKeys()
	f, _ := openOnDisk(b, encode(b, keys, keys))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := openAs[uint64, uint64](f.source, int64(f.size)); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkGet(b *testing.B) {
	keys := benchKeys()
	f, _ := openOnDisk(b, encode(b, keys, keys))
	r := rand.New(rand.NewPCG(8, 8))
	probes := generate(1<<20, func(int) uint64 { return keys[r.IntN(len(keys))] })
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, found, err := f.Get(probes[i%len(probes)]); !found {
			b.Fatal(err)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	keys := benchKeys()
	f, _ := openOnDisk(b, encode(b, keys, keys))
	for b.Loop() {
		require.NoError(b, f.Scan(0, func(_, _ uint64) bool { return true }))
	}
	reportPerEntry(b)
}

// BenchmarkParts converts one value of version 2.
func BenchmarkParts(b *testing.B) {
	type user struct {
		ID         int
		Name, Mail string
		Tags       []string
		Joined     time.Time
	}
	s, err := schemaFor[int, user]()
	require.NoError(b, err)
	coder, value := s.NewCoder(), user{1, "Some Name", "name@example.com", []string{"one", "two"}, day(1)}
	Put(coder.Value, value)
	item, err := coder.AppendValue(nil)
	require.NoError(b, err)
	b.Run("encode", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() && err == nil {
			Put(coder.Value, value)
			item, err = coder.AppendValue(item[:0])
		}
		require.NoError(b, err)
	})
	b.Run("decode", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() && err == nil {
			err = coder.DecodeValue(item)
		}
		require.NoError(b, err)
	})
}
