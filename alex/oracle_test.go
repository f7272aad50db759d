package alex_test

import (
	"flag"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/limits"
)

func TestMain(m *testing.M) {
	// Defaults that the command line may override: -rapid.seed=0 is a new seed.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.steps": "80", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var allSizes = map[string]limits.Sizes{"standard": limits.Standard, "small": limits.Small, "tiny": limits.Tiny}

// eachSize runs test with every node size.
func eachSize(t *testing.T, test func(t *testing.T)) {
	for name, sizes := range allSizes {
		t.Run("nodes="+name, func(t *testing.T) {
			defer limits.Use(sizes)()
			test(t)
		})
	}
}

// eachKernel runs test with every kernel that this CPU has.
func eachKernel(t *testing.T, test func(t *testing.T)) {
	for _, name := range kernel.Available() {
		t.Run("kernel="+name, func(t *testing.T) {
			defer kernel.Use(name)()
			test(t)
		})
	}
}

type entry[K any, V comparable] struct {
	key   K
	value V
}

// oracle is an ordered map that is plainly right: a sorted slice.
type oracle[K any, V comparable] []entry[K, V]

func (o oracle[K, V]) search(key K) (int, bool) {
	return slices.BinarySearchFunc(o, key, func(e entry[K, V], key K) int { return compareKeys(e.key, key) })
}

// after returns the index of the first key above key.
func (o oracle[K, V]) after(key K) int {
	i, found := o.search(key)
	if found {
		i++
	}
	return i
}

// at returns the entry at index i, or zero values and false.
func (o oracle[K, V]) at(i int) (key K, value V, ok bool) {
	if i < 0 || i >= len(o) {
		return key, value, false
	}
	return o[i].key, o[i].value, true
}

func (o oracle[K, V]) get(key K) (value V, ok bool) {
	if i, found := o.search(key); found {
		return o[i].value, true
	}
	return value, false
}

func (o *oracle[K, V]) set(key K, value V) (old V, added bool) {
	i, found := o.search(key)
	if found {
		old, (*o)[i].value = (*o)[i].value, value
	} else {
		*o = slices.Insert(*o, i, entry[K, V]{canonical(key), value})
	}
	return old, !found
}

func (o *oracle[K, V]) delete(key K) (old V, ok bool) {
	i, found := o.search(key)
	if found {
		old = (*o)[i].value
		*o = slices.Delete(*o, i, i+1)
	}
	return old, found
}

// canonical returns key as a map gives it back.
func canonical[K any](key K) K {
	if v := reflect.ValueOf(&key).Elem(); v.CanFloat() {
		if f := v.Float(); math.IsNaN(f) {
			v.SetFloat(math.NaN())
		} else if f == 0 {
			v.SetFloat(0)
		}
	}
	return key
}

// identical reports whether two keys are one, and floats have the same bits.
func identical[K any](a, b K) bool {
	if x, y := reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem(); x.CanFloat() {
		return math.Float64bits(x.Float()) == math.Float64bits(y.Float())
	}
	return compareKeys(a, b) == 0
}
