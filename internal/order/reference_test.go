package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"time"
	"unsafe"
)

// open makes an addressable value usable even if its field is unexported.
func open(v reflect.Value) reflect.Value {
	return reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem()
}

func as[T any](v reflect.Value) (*T, bool) {
	if v.Kind() != reflect.Struct || !v.CanConvert(reflect.TypeFor[T]()) {
		return nil, false
	}
	return (*T)(unsafe.Pointer(v.UnsafeAddr())), true
}

// referenceCompare is the natural order, written from its definition.
func referenceCompare(a, b reflect.Value) int {
	if x, ok := as[time.Time](a); ok {
		y, _ := as[time.Time](b)
		return x.Round(0).Compare(y.Round(0))
	}
	if x, ok := as[netip.Addr](a); ok {
		y, _ := as[netip.Addr](b)
		return x.Compare(*y)
	}
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.Kind() == reflect.Bool:
		rank := map[bool]int{true: 1}
		return rank[a.Bool()] - rank[b.Bool()]
	case a.Kind() == reflect.Struct:
		for i := range a.NumField() {
			f := a.Type().Field(i)
			if f.Name == "_" {
				continue
			}
			c := referenceCompare(a.Field(i), b.Field(i))
			if f.Tag == `alex:"desc"` {
				c = -c
			}
			if c != 0 {
				return c
			}
		}
		return 0
	}
	for i := range min(a.Len(), b.Len()) {
		if c := referenceCompare(a.Index(i), b.Index(i)); c != 0 {
			return c
		}
	}
	return cmp.Compare(a.Len(), b.Len())
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

var now = time.Now()

// A generator makes keys that often tie, or differ only late: it draws from
// base, except now and then from noise.
type generator struct{ base, noise *rand.Rand }

func (g generator) source() *rand.Rand {
	seed := g.base.Uint64()
	if g.noise.IntN(6) == 0 {
		seed = g.noise.Uint64()
	}
	return rand.New(rand.NewPCG(seed, 0))
}

func (g generator) fill(v reflect.Value, depth int) {
	v, r := open(v), g.source()
	if t, ok := as[time.Time](v); ok {
		*t = pick(r, time.Time{}, now, now.Round(0), now.In(time.FixedZone("", 3600)), now.Add(1), time.Unix(0, 0),
			time.Unix(-1, 999_999_999), time.Date(1500, 1, 1, 0, 0, 0, 1, time.UTC), time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC),
			time.Unix(math.MaxInt64-yearOneToUnix, 999_999_999), time.Unix(math.MinInt64, 0), time.Unix(math.MaxInt64, 0),
			time.Unix(int64(r.Uint64()), 0), time.Unix(7, r.Int64N(1e9)))
		return
	}
	if a, ok := as[netip.Addr](v); ok {
		*a, _ = netip.ParseAddr(pick(r, "", "0.0.0.0", "1.2.3.4", "255.255.255.255", "::", "::ffff:1.2.3.4", "::1", "1::",
			"fe80::1", "fe80::1%a", "fe80::1%a\x00", "fe80::1%eth0", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff"))
		return
	}
	switch {
	case v.CanInt():
		least := int64(-1) << (v.Type().Bits() - 1)
		v.SetInt(pick(r, 0, 1, -1, 256, least, ^least, int64(r.Uint64())))
	case v.CanUint():
		v.SetUint(pick(r, 0, 1, 2, 254, math.MaxUint64, 1<<(v.Type().Bits()-1), r.Uint64()))
	case v.CanFloat():
		v.SetFloat(pick(r, 0, math.Copysign(0, -1), math.NaN(), math.Float64frombits(0xFFF8100000000000), math.Inf(1), math.Inf(-1),
			math.SmallestNonzeroFloat64, -math.SmallestNonzeroFloat32, math.MaxFloat64, -math.MaxFloat32, r.NormFloat64()))
	case v.Kind() == reflect.Bool:
		v.SetBool(r.IntN(2) == 0)
	case v.Kind() == reflect.String:
		v.SetString(g.text(r))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			g.fill(v.Field(i), depth)
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		v.SetBytes([]byte(g.text(r)))
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		if n := r.IntN(5); v.Kind() == reflect.Slice && n > 0 && depth < 3 {
			v.Set(reflect.MakeSlice(v.Type(), n-1, n+1))
		}
		for i := range v.Len() {
			g.fill(v.Index(i), depth+1)
		}
	}
}

func (g generator) text(r *rand.Rand) string {
	const letters = "abcdefghijklmnopqrstuvwxyz\x02\x80\x81\xfe\xff"
	s := strings.Repeat(letters, 10)[:pick(r, 0, r.IntN(9), r.IntN(20), 100+r.IntN(30), r.IntN(300))]
	for range r.IntN(3) {
		s += pick(g.source(), "", "a", "\x00", "\x01", "\x02", "\xff", "\x00\x00\x01\x00\x00\x00\x01\x01\x00", "12345678")
	}
	return s
}

// randomKeys returns families of similar keys.
func randomKeys[K any](n int) []K {
	keys, noise := make([]K, n), rand.New(rand.NewPCG(1, 2))
	for i := range keys {
		generator{rand.New(rand.NewPCG(uint64(i/8), 3)), noise}.fill(reflect.ValueOf(&keys[i]).Elem(), 0)
	}
	return keys
}
