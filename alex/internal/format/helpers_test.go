package format

import (
	"bytes"
	"io"
	"iter"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/internal/order"
)

// memorySource counts its reads, and lets a test change the bytes of an open file.
type memorySource struct {
	data         []byte
	reads, bytes int
}

func (s *memorySource) ReadAt(p []byte, offset int64) (int, error) {
	s.reads++
	s.bytes += len(p)
	return bytes.NewReader(s.data).ReadAt(p, offset)
}

func (s *memorySource) Close() error { return nil }

func inChunks[K, V any](keys []K, values []V, size int) iter.Seq2[[]K, []V] {
	return func(yield func([]K, []V) bool) {
		for i := 0; i < len(keys); i += size {
			if end := min(i+size, len(keys)); !yield(keys[i:end], values[i:end]) {
				return
			}
		}
	}
}

func encode[K, V any](t testing.TB, keys []K, values []V) []byte {
	t.Helper()
	var file bytes.Buffer
	n, err := writeChunks(&file, inChunks(keys, values, 1000))
	require.NoError(t, err)
	require.Equal(t, int64(file.Len()), n)
	return file.Bytes()
}

func readAll[K, V any](source io.Reader) (keys []K, values []V, err error) {
	r, err := readerOf[K, V](source)
	if err != nil {
		return nil, nil, err
	}
	keyChunk, valueChunk := make([]K, 37), make([]V, 37)
	for {
		n, err := r.Next(keyChunk, valueChunk)
		keys, values = append(keys, keyChunk[:n]...), append(values, valueChunk[:n]...)
		if err != nil {
			return keys, values, r.Err()
		}
	}
}

func loadError[K, V any](data []byte) error {
	_, _, err := readAll[K, V](bytes.NewReader(data))
	return err
}

func openBytes[K, V any](data []byte) (*typedFile[K, V], error) {
	return openAs[K, V](&memorySource{data: data}, int64(len(data)))
}

func mustOpen[K, V any](t testing.TB, data []byte) (*typedFile[K, V], *memorySource) {
	t.Helper()
	source := &memorySource{data: data}
	f, err := openAs[K, V](source, int64(len(data)))
	require.NoError(t, err)
	return f, source
}

func generate[T any](n int, at func(i int) T) []T {
	s := make([]T, n)
	for i := range s {
		s[i] = at(i)
	}
	return s
}

func positions(n int) []uint64 { return generate(n, func(i int) uint64 { return uint64(i) }) }

func compare[K any](a, b K) int {
	natural, _ := order.Of(reflect.TypeFor[K]())
	return natural.Compare(order.KeyOf(&a), order.KeyOf(&b))
}

func same[K any](a, b K) bool { return compare(a, b) == 0 }

func sortedSet[K any](keys []K) []K {
	slices.SortFunc(keys, compare)
	return slices.CompactFunc(keys, same)
}

// requireAnswers compares every kind of query at each probe with a binary search.
func requireAnswers[K any, V comparable](t testing.TB, f *typedFile[K, V], keys []K, values []V, probes []K) {
	t.Helper()
	require.Equal(t, len(keys), f.Len())
	for _, probe := range probes {
		expect := func(query string, i int, key K, value V, ok bool, err error) {
			if err != nil || ok != (i >= 0 && i < len(keys)) || ok && (!same(key, keys[i]) || value != values[i]) {
				t.Fatalf("%s(%v) = %v, %v, %v; want entry %d of %d", query, probe, key, ok, err, i, len(keys))
			}
		}
		ceil, found := slices.BinarySearchFunc(keys, probe, compare)
		exact, floor := -1, ceil-1
		if found {
			exact, floor = ceil, ceil
		}
		value, ok, err := f.Get(probe)
		expect("Get", exact, probe, value, ok, err)
		key, value, ok, err := f.Floor(probe)
		expect("Floor", floor, key, value, ok, err)
		key, value, ok, err = f.Ceil(probe)
		expect("Ceil", ceil, key, value, ok, err)
	}
}

// requireFile checks that data holds just these entries, by every way of reading it.
func requireFile[K any, V comparable](t testing.TB, data []byte, keys []K, values []V, probes []K) {
	t.Helper()
	gotKeys, gotValues, err := readAll[K, V](bytes.NewReader(data))
	require.NoError(t, err)
	require.True(t, slices.EqualFunc(keys, gotKeys, same), "keys differ")
	require.True(t, slices.Equal(values, gotValues), "values differ")

	f, _ := mustOpen[K, V](t, data)
	require.NoError(t, f.Verify())
	requireAnswers(t, f, keys, values, probes)
	requireScan(t, "ScanAll", keys, values, 0, +1, f.ScanAll)
	requireScan(t, "from the end", keys, values, len(keys)-1, -1, func(yield func(K, V) bool) error {
		return f.scan(Last, *new(K), Previous, yield)
	})
	if len(probes) == 0 {
		return
	}
	for _, probe := range []K{slices.MinFunc(probes, compare), probes[len(probes)/2], slices.MaxFunc(probes, compare)} {
		i, found := slices.BinarySearchFunc(keys, probe, compare)
		requireScan(t, "Scan", keys, values, i, +1, func(yield func(K, V) bool) error { return f.Scan(probe, yield) })
		if !found {
			i--
		}
		requireScan(t, "ScanBackward", keys, values, i, -1, func(yield func(K, V) bool) error { return f.ScanBackward(probe, yield) })
	}
}

// requireScan checks that scan yields the entries from i on, in the direction step.
func requireScan[K any, V comparable](t testing.TB, name string, keys []K, values []V, i, step int, scan func(func(K, V) bool) error) {
	t.Helper()
	inRange := func() bool { return i >= 0 && i < len(keys) }
	require.NoError(t, scan(func(key K, value V) bool {
		if !inRange() || !same(key, keys[i]) || value != values[i] {
			t.Fatalf("%s yields %v as entry %d", name, key, i)
		}
		i += step
		return true
	}))
	require.False(t, inRange(), "%s stops before entry %d", name, i)
}

// frames returns the kind and place of each frame, as far as their sizes make sense.
func frames(data []byte) iter.Seq2[frameKind, ref] {
	return func(yield func(frameKind, ref) bool) {
		if len(data) < headerSize {
			return
		}
		end := uint64(len(data))
		for at := headerSize + uint64(little.Uint32(data[tagsSizeAt:])); at+frameOverhead <= end; {
			k, size := frameKind(data[at]), frameSize(data[at:])
			if size > end-at || !yield(k, ref{offset: at, size: size}) || k == footerFrame {
				return
			}
			at += size
		}
	}
}

func framesOfKind(data []byte, want frameKind) (found [][]byte) {
	for k, at := range frames(data) {
		if k == want {
			found = append(found, data[at.offset:][:at.size])
		}
	}
	return found
}

// reseal repairs every checksum that it can find, so that damage to data
// reaches the checks behind them.
func reseal(data []byte) []byte {
	if len(data) < headerSize+trailerSize {
		return data
	}
	if size := uint64(little.Uint32(data[tagsSizeAt:])); size <= uint64(len(data)-headerSize) {
		little.PutUint32(data[tagsChecksumAt:], crc(data[headerSize:][:size]))
	}
	headerChecksum := crc(data[:headerChecksumAt])
	little.PutUint32(data[headerChecksumAt:], headerChecksum)

	const digestAt, refChecksumAt = 32, 16
	var refs []byte
	var digest, checksum uint32
	var blockChecksums, digests []uint32
	for k, at := range frames(data) {
		body := data[at.offset:][:at.size-checksumSize]
		// patch sets a field in each record of the frame's last column.
		patch := func(recordSize, fieldAt int, queue []uint32) []uint32 {
			count := uint64(little.Uint32(body[1:]))
			if count > uint64(len(queue)) || count > uint64((len(body)-frameHeadSize)/recordSize) {
				return queue
			}
			for i, word := range queue[:count] {
				little.PutUint32(body[len(body)-(int(count)-i)*recordSize+fieldAt:], word)
			}
			return queue[count:]
		}
		var salt uint32
		switch k {
		case descriptorFrame:
			digest, refs = crc(refs), nil
			digests = append(digests, digest)
			patch(descriptorSize, digestAt, []uint32{digest})
		case pageFrame:
			blockChecksums, salt = patch(refSize, refChecksumAt, blockChecksums), digest
		case footerFrame:
			patch(descriptorSize, digestAt, digests)
		}
		checksum = seal(body, at.offset, salt)
		little.PutUint32(data[at.offset+at.size-checksumSize:], checksum)
		if k == blockFrame {
			refs = ref{at.offset, at.size, checksum}.appendTo(refs)
			blockChecksums = append(blockChecksums, checksum)
		}
	}
	end := data[len(data)-trailerSize:]
	little.PutUint32(end[16:], checksum)
	little.PutUint32(end[20:], seal(end[:20], uint64(len(data)-trailerSize), headerChecksum))
	return data
}
