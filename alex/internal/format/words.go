package format

import "encoding/binary"

// These functions load and store an integer of len(b) bytes: 1, 2, 4 or 8. There is a pair
// for each byte order, because a call through binary.ByteOrder is not inlined.

var little = binary.LittleEndian

func loadLittle(b []byte) uint64 {
	switch len(b) {
	case 8:
		return little.Uint64(b)
	case 4:
		return uint64(little.Uint32(b))
	case 2:
		return uint64(little.Uint16(b))
	default:
		return uint64(b[0])
	}
}

func storeLittle(b []byte, word uint64) {
	switch len(b) {
	case 8:
		little.PutUint64(b, word)
	case 4:
		little.PutUint32(b, uint32(word))
	case 2:
		little.PutUint16(b, uint16(word))
	default:
		b[0] = byte(word)
	}
}

func loadNative(b []byte) uint64 {
	switch len(b) {
	case 8:
		return binary.NativeEndian.Uint64(b)
	case 4:
		return uint64(binary.NativeEndian.Uint32(b))
	case 2:
		return uint64(binary.NativeEndian.Uint16(b))
	default:
		return uint64(b[0])
	}
}

func storeNative(b []byte, word uint64) {
	switch len(b) {
	case 8:
		binary.NativeEndian.PutUint64(b, word)
	case 4:
		binary.NativeEndian.PutUint32(b, uint32(word))
	case 2:
		binary.NativeEndian.PutUint16(b, uint16(word))
	default:
		b[0] = byte(word)
	}
}
