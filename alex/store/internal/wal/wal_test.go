package wal

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alexmap/alexmap/alex/internal/format"
	"github.com/alexmap/alexmap/alex/store/internal/vfs"
	"github.com/alexmap/alexmap/alex/store/internal/vfs/simdisk"
)

const testID = 0x0123456789ABCDEF

// logOf returns a log with these payloads, and where each record ends.
func logOf(t testing.TB, noSync bool, payloads ...[]byte) (data []byte, ends []int) {
	disk := simdisk.New()
	require.NoError(t, vfs.WriteFile(disk, "log", Header(testID)))
	file, err := disk.Edit("log")
	require.NoError(t, err)
	w := NewWriter(file, testID, int64(HeaderSize), Options{NoSync: noSync})
	for i, payload := range payloads {
		_, err := w.Append(Record{Len: uint64(i), Follows: 99, Payload: payload})
		require.NoError(t, err)
		ends = append(ends, int(w.End()))
	}
	data, err = vfs.ReadFile(disk, "log")
	require.NoError(t, err)
	return data, ends
}

func readAll(data []byte) (records []Record, extent Extent, err error) {
	extent, err = Read(bytes.NewReader(data), int64(len(data)), testID, func(r Record) error {
		r.Payload = bytes.Clone(r.Payload)
		records = append(records, r)
		return nil
	})
	return records, extent, err
}

func TestLostSector(t *testing.T) {
	payload := bytes.Repeat([]byte{1}, 700)
	for _, noSync := range []bool{false, true} {
		data, ends := logOf(t, noSync, payload, payload, payload)
		clear(data[ends[0]:1024])
		records, _, err := readAll(data)
		if noSync {
			require.NoError(t, err)
			require.Len(t, records, 1)
		} else {
			require.ErrorIs(t, err, format.ErrCorrupt, "the third record proves that the second was synced")
		}
	}
}

// The search for a later record reads the log in parts.
func TestDamageIsFoundAcrossReads(t *testing.T) {
	for size := readBytes - 2*headSize; size < readBytes+headSize; size++ {
		data, _ := logOf(t, false, bytes.Repeat([]byte{1}, size), []byte("later"))
		data[100] = 2
		_, _, err := readAll(data)
		require.ErrorIs(t, err, format.ErrCorrupt, size)
	}
}

func TestTornRecordThatHoldsALog(t *testing.T) {
	inner, ends := logOf(t, false, []byte("a"), []byte("b"))
	data, outer := logOf(t, false, []byte("first"), inner[:ends[1]])
	records, _, err := readAll(data[:outer[1]-1])
	require.NoError(t, err)
	require.Len(t, records, 1)
}

// FuzzRead reads any bytes as a log, and then as damage to a sound one.
func FuzzRead(f *testing.F) {
	payloads := [][]byte{[]byte("one"), make([]byte, 600), {}, bytes.Repeat([]byte("four"), 40), []byte("five")}
	sound, ends := logOf(f, false, payloads...)
	sound = sound[:ends[4]+100]
	unsynced, _ := logOf(f, true, payloads...)
	f.Add(sound, uint16(0))
	f.Add(unsynced, uint16(0))
	f.Add([]byte{0xFF}, uint16(ends[3]))
	f.Add(make([]byte, 512), uint16(512))

	f.Fuzz(func(t *testing.T, data []byte, at uint16) {
		records, extent, err := readAll(data)
		if err != nil {
			require.ErrorIs(t, err, format.ErrCorrupt)
		} else {
			again := Header(testID)
			for _, r := range records {
				again = append(r.appendHead(again, mark(testID, int64(len(again))), data[len(again)+flagsAt]), r.Payload...)
			}
			require.Equal(t, data[:extent.End], again)
		}

		damaged := bytes.Clone(sound)
		copy(damaged[int(at)%len(sound):], data)
		records, _, err = readAll(damaged)
		if err != nil {
			require.ErrorIs(t, err, format.ErrCorrupt)
			return
		}
		for i, end := range ends {
			start := end - headSize - len(payloads[i])
			if i < len(records) {
				require.Equal(t, Record{uint64(i), 99, payloads[i]}, records[i])
			} else {
				require.NotEqual(t, sound[start:end], damaged[start:end], "record %d is sound, but was dropped", i)
			}
		}
	})
}
