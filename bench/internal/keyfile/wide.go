package keyfile

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/keytype"
)

// Keys returns the keys, whatever their type.
func (s *Set) Keys() dataset.Set {
	switch {
	case s.Uint64 != nil:
		return s.Uint64.as(keytype.Uint64)
	case s.Int64 != nil:
		return s.Int64.as(keytype.Int64)
	case s.Float64 != nil:
		return s.Float64.as(keytype.Float64)
	case s.String != nil:
		return s.String.as(keytype.String)
	default:
		return s.Wide
	}
}

func (k *Keys[K]) as(t *keytype.Type[K]) dataset.Set {
	return &dataset.Keys[K]{Type: t, Sorted: k.Sorted, Arrival: k.Arrival}
}

// setWide stores keys of a type that the < operator does not order.
func setWide[K any](set *Set, t *keytype.Type[K], keys []K, show func(K) string) {
	sort := func(keys []K) { slices.SortFunc(keys, t.Compare) }
	set.Wide = order[K]{t.Compare, sort, show}.distinct(keys, set).as(t)
}

func mapped[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}

var errNotAddress = errors.New("is not an IP address, which -type ip asks for; correct or remove it, or change -type")

// readAddresses falls back on strings if it was not asked for, as host names may be among the addresses.
func (c *keyColumn) readAddresses() error {
	var keys []netip.Addr
	err := c.each(func(value cell) error {
		key, err := netip.ParseAddr(unwrap(value.text))
		if err != nil {
			return errNotAddress
		}
		keys = append(keys, key)
		return nil
	})
	switch {
	case errors.Is(err, errNotAddress) && c.want.kind == detectKind:
		return c.readStrings()
	case err != nil:
		return err
	}
	c.set.notef("The keys are IP addresses, read as netip.Addr.")
	setWide(c.set, keytype.Address, keys, netip.Addr.String)
	return nil
}
