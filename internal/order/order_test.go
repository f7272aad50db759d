package order

import (
	"bytes"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
	"unsafe"
)

type (
	octet    uint8
	deadline time.Time
	host     netip.Addr
	pair     struct{ A, B int64 }
	event    struct {
		Score float64 `alex:"desc"`
		At    time.Time
		ID    string
	}
	padded struct {
		a bool
		_ uint8
		b int32
		_ *int
		c uint8
		d [3]byte
		e int16
		f struct{}
	}
	everything struct {
		I  int
		S  string
		F  float32
		B  []byte
		U  uint16
		T  deadline
		A  host
		K  [11]octet
		L  []string
		On bool
		R  [20]int8
		P  uintptr
	}
	reversed[T any] struct {
		V T `alex:"desc"`
	}
	then[T, U any] struct {
		First  T
		Second U
	}
	tree struct {
		Label int8
		Kids  []tree `alex:"desc"`
	}
	nest     []nest
	embedded struct {
		time.Time
		netip.Addr
	}
	// These have methods that do not count.
	rank     int
	digest   [4]byte
	stranger struct{ N int }
)

func (r rank) Compare(s rank) int     { return int(s - r) }
func (d digest) Cmp(e digest) int     { return bytes.Compare(e[:], d[:]) }
func (s stranger) Compare(n int8) int { return s.N - int(n) }

func natural[K any](t testing.TB) *typed[K] {
	t.Helper()
	o, err := typedOf[K]()
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// A subject is the checks of one key type.
type subject struct {
	name      string
	agrees    func(*testing.T)
	decode    func(*testing.T, []byte)
	encodings func(testing.TB) [][]byte
}

func subjectOf[K any](kind Kind, tag string) subject {
	return subject{
		name: reflect.TypeFor[K]().String(),
		agrees: func(t *testing.T) {
			o := natural[K](t)
			if o.Kind() != kind || o.Tag() != tag {
				t.Errorf("kind %d and tag %s, want %d and %s", o.Kind(), o.Tag(), kind, tag)
			}
			checkAgainstReference(t, o)
		},
		decode: func(t *testing.T, encoding []byte) {
			var key K
			if o := natural[K](t); o.Decode(encoding, &key) == nil && !bytes.Equal(o.Append(nil, &key), encoding) {
				t.Fatalf("%x decodes to %#v, whose encoding is %x", encoding, key, o.Append(nil, &key))
			}
		},
		encodings: func(t testing.TB) (encodings [][]byte) {
			for _, key := range randomKeys[K](24) {
				encodings = append(encodings, natural[K](t).Append(nil, &key))
			}
			return encodings
		},
	}
}

const everythingTag = "{int64,string,float32,bytes,uint16,time,addr,[11]uint8,[]string,bool,[20]int8,uint64}"

var subjects = []subject{
	subjectOf[int8](Number, "int8"),
	subjectOf[rank](Number, "int64"),
	subjectOf[uint](Number, "uint64"),
	subjectOf[uint32](Number, "uint32"),
	subjectOf[float32](Number, "float32"),
	subjectOf[float64](Number, "float64"),
	subjectOf[string](Bytes, "string"),
	subjectOf[[]byte](Bytes, "bytes"),
	subjectOf[[]octet](Bytes, "bytes"),
	subjectOf[digest](Bytes, "[4]uint8"),
	subjectOf[[0]byte](Bytes, "[0]uint8"),
	subjectOf[[20]byte](Bytes, "[20]uint8"),
	subjectOf[[200]octet](Bytes, "[200]uint8"),
	subjectOf[bool](Encoded, "bool"),
	subjectOf[struct{}](Encoded, "{}"),
	subjectOf[[]struct{}](Encoded, "[]{}"),
	subjectOf[[0]string](Encoded, "[0]string"),
	subjectOf[stranger](Encoded, "{int64}"),
	subjectOf[time.Time](Encoded, "time"),
	subjectOf[deadline](Encoded, "time"),
	subjectOf[reversed[time.Time]](Encoded, "{-time}"),
	subjectOf[netip.Addr](Encoded, "addr"),
	subjectOf[reversed[host]](Encoded, "{-addr}"),
	subjectOf[embedded](Encoded, "{time,addr}"),
	subjectOf[pair](Encoded, "{int64,int64}"),
	subjectOf[then[reversed[int64], uint64]](Encoded, "{{-int64},uint64}"),
	subjectOf[[15]int64](Encoded, "[15]int64"),
	subjectOf[then[string, [3]reversed[netip.Addr]]](Encoded, "{string,[3]{-addr}}"),
	subjectOf[then[uint8, then[string, [13]uint64]]](Encoded, "{uint8,{string,[13]uint64}}"),
	subjectOf[[16]int64](Encoded, "[16]int64"),
	subjectOf[then[[16]int64, int64]](Encoded, "{[16]int64,int64}"),
	subjectOf[[17]string](Encoded, "[17]string"),
	subjectOf[[11]time.Time](Encoded, "[11]time"),
	subjectOf[event](Encoded, "{-float64,time,string}"),
	subjectOf[padded](Encoded, "{bool,int32,uint8,[3]uint8,int16,{}}"),
	subjectOf[reversed[padded]](Encoded, "{-{bool,int32,uint8,[3]uint8,int16,{}}}"),
	subjectOf[then[int8, int16]](Encoded, "{int8,int16}"),
	subjectOf[then[string, string]](Encoded, "{string,string}"),
	subjectOf[then[reversed[string], uint64]](Encoded, "{{-string},uint64}"),
	subjectOf[then[uint8, reversed[[]byte]]](Encoded, "{uint8,{-bytes}}"),
	subjectOf[then[reversed[float32], reversed[[37]byte]]](Encoded, "{{-float32},{-[37]uint8}}"),
	subjectOf[then[[150]byte, bool]](Encoded, "{[150]uint8,bool}"),
	subjectOf[[][]int16](Encoded, "[][]int16"),
	subjectOf[everything](Encoded, everythingTag),
	subjectOf[reversed[everything]](Encoded, "{-"+everythingTag+"}"),
	subjectOf[reversed[[]event]](Encoded, "{-[]{-float64,time,string}}"),
	subjectOf[tree](Encoded, "{int8,-[]{int8,-^1}}"),
	subjectOf[nest](Encoded, "[]^1"),
}

func TestAgreesWithReference(t *testing.T) {
	for _, s := range subjects {
		t.Run(s.name, s.agrees)
	}
}

func checkAgainstReference[K any](t *testing.T, o *typed[K]) {
	keys := randomKeys[K](800)
	encodings := make([]string, len(keys))
	for i := range keys {
		encodings[i] = checkEncoding(t, o, &keys[i])
		for j := max(0, i-24); j <= i; j++ {
			a, b := &keys[i], &keys[j]
			want := referenceCompare(reflect.ValueOf(a).Elem(), reflect.ValueOf(b).Elem())
			if o.CompareAt(a, b) != want || o.Compare(*b, *a) != -want || o.Equal(a, b) != (want == 0) {
				t.Fatalf("%#v and %#v compare as %d, Equal %t; want %d", *a, *b, o.CompareAt(a, b), o.Equal(a, b), want)
			}
			if strings.Compare(encodings[i], encodings[j]) != want || o.Kind() != Bytes && want != 0 &&
				(strings.HasPrefix(encodings[i], encodings[j]) || strings.HasPrefix(encodings[j], encodings[i])) {
				t.Fatalf("%#v and %#v compare as %d, but have encodings %x and %x", *a, *b, want, encodings[i], encodings[j])
			}
		}
	}
}

// checkEncoding checks all that concerns one key, and returns its encoding.
func checkEncoding[K any](t *testing.T, o *typed[K], key *K) string {
	encoding := o.Append([]byte{9}, key)[1:]
	want := string(encoding)
	if o.Kind() != Bytes {
		var plain Buffer
		if got := o.writeAny(unsafe.Pointer(key), &plain); got != want {
			t.Fatalf("%#v has the encoding %x, but %x with no fast path", *key, want, got)
		}
	}
	padded := want
	if o.Kind() != Bytes {
		padded += strings.Repeat("\x00", -len(encoding)&7)
	}
	var buffer Buffer
	defer buffer.Release()
	for i := range buffer.short {
		buffer.short[i] = allOnes
	}
	for range 2 {
		if got := o.Encode(key, &buffer); got != padded {
			t.Fatalf("Encode(%#v) = %x, want %x", *key, got, padded)
		}
	}
	var decoded K
	if err := o.Decode(encoding, &decoded); err != nil {
		t.Fatalf("Decode(%x), from %#v: %v", encoding, *key, err)
	}
	clear(encoding)
	for _, same := range []K{decoded, o.CopySlices(*key), o.DeepCopy(*key)} {
		if referenceCompare(reflect.ValueOf(&same).Elem(), reflect.ValueOf(key).Elem()) != 0 {
			t.Fatalf("%#v came back as %#v", *key, same)
		}
	}
	return want
}

// Whatever Decode accepts is the encoding of what it returns.
func TestDecodeIsStrict(t *testing.T) {
	for _, s := range subjects {
		t.Run(s.name, func(t *testing.T) {
			for _, encoding := range s.encodings(t) {
				s.decode(t, append(encoding, 0))
				for i := 0; i < len(encoding); i += 1 + i/32 {
					s.decode(t, encoding[:i])
					for _, b := range []byte{0, 1, 3, 0xFE, 0xFF, encoding[i] + 1, encoding[i] - 1} {
						damaged := bytes.Clone(encoding)
						damaged[i] = b
						s.decode(t, damaged)
					}
				}
			}
		})
	}
}

func FuzzDecode(f *testing.F) {
	for i, s := range subjects {
		f.Add(uint8(i), s.encodings(f)[0])
	}
	f.Fuzz(func(t *testing.T, which uint8, encoding []byte) {
		subjects[int(which)%len(subjects)].decode(t, encoding)
	})
}
