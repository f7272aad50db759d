package keytype

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"
)

// The types of one value that the < operator does not order.
var (
	Bytes = &Type[[]byte]{
		Name:    "[]byte",
		Compare: bytes.Compare,
		Less:    func(a, b Entry[[]byte]) bool { return bytes.Compare(a.Key, b.Key) < 0 },
		Between: func(low, _ []byte, _ *rand.Rand) []byte { return append(slices.Clip(low), 1) },
		Copy:    bytes.Clone,
		Length:  func(key []byte) int { return len(key) },
	}
	Bytes16 = &Type[[16]byte]{
		Name:    "[16]byte",
		Compare: func(a, b [16]byte) int { return bytes.Compare(a[:], b[:]) },
		Less:    func(a, b Entry[[16]byte]) bool { return bytes.Compare(a.Key[:], b.Key[:]) < 0 },
		Between: bytes16Between,
	}
	Time = &Type[time.Time]{
		Name:    "time.Time",
		Compare: time.Time.Compare,
		Less:    func(a, b Entry[time.Time]) bool { return a.Key.Before(b.Key) },
		Between: timeBetween,
	}
	Address = &Type[netip.Addr]{
		Name:    "netip.Addr",
		Compare: netip.Addr.Compare,
		Less:    func(a, b Entry[netip.Addr]) bool { return a.Key.Less(b.Key) },
		Between: func(low, _ netip.Addr, _ *rand.Rand) netip.Addr { return low.Next() },
	}
)

// bytes16Between changes the first 8 bytes if there is room, so that an absent key shares no
// longer a prefix with its neighbour than a present one does.
func bytes16Between(low, high [16]byte, rng *rand.Rand) [16]byte {
	order := binary.BigEndian
	if from, to := order.Uint64(low[:]), order.Uint64(high[:]); to-from > 1 {
		order.PutUint64(low[:], integerBetween(from, to, rng))
	} else {
		order.PutUint64(low[8:], order.Uint64(low[8:])+1)
	}
	return low
}

func timeBetween(low, high time.Time, rng *rand.Rand) time.Time {
	return low.Add(time.Duration(integerBetween(0, int64(high.Sub(low)), rng)))
}
