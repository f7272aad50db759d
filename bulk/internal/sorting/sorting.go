// Package sorting sorts entries by the natural order of their keys, on every core.
//
// It is a sample sort. Splitters from a sample of the keys divide the entries into
// buckets that fit the cache, whatever their distribution, and each bucket is then
// sorted by its normalized keys, which are 64-bit integers in the order of the keys.
// Every step is stable.
//
// Start at [Distinct]. divide.go assigns the entries to buckets, and bucket.go sorts one.
package sorting

import (
	"reflect"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/alexmap/alexmap/internal/normkey"
	"github.com/alexmap/alexmap/internal/order"
)

// Distinct returns the entries in order, each key once. Of equal keys it keeps the
// first key and the last value. It does not modify its arguments, and returns them
// as they are if the keys already ascend strictly.
func Distinct[K, V any](natural *order.Order, keys []K, values []V) ([]K, []V) {
	input := columnOf(natural, keys)
	if input.ascends() {
		return keys, values
	}
	d := divide(input)
	sortedKeys, sortedValues := make([]K, len(keys)), make([]V, len(keys))
	inParallel(len(d.parts), func(p int, _ *struct{}) {
		part := &d.parts[p]
		scatter(sortedKeys, keys[part.from:], part.buckets, slices.Clone(part.next))
		scatter(sortedValues, values[part.from:], part.buckets, part.next)
	})

	type worker struct {
		sorter
		keys   []K
		values []V
	}
	output, kept := columnOf(natural, sortedKeys), make([]int, len(d.starts)-1)
	inParallel(len(kept), func(b int, w *worker) {
		from, to := d.starts[b], d.starts[b+1]
		firsts, lasts := w.distinct(output, from, to)
		w.keys = permute(sortedKeys[from:to], firsts, w.keys)
		w.values = permute(sortedValues[from:to], lasts, w.values)
		kept[b] = len(firsts)
	})
	return compact(sortedKeys, d.starts, kept), compact(sortedValues, d.starts, kept)
}

// scatter moves each element to the next free index of its bucket, which next holds.
func scatter[T any](to, from []T, buckets []uint16, next []int) {
	for i, b := range buckets {
		to[next[b]] = from[i]
		next[b]++
	}
}

// permute moves the picked elements to the start of s, through a buffer that it returns.
func permute[T any](s []T, picks []int, buffer []T) []T {
	buffer = resized(buffer, len(picks))
	for i, pick := range picks {
		buffer[i] = s[pick]
	}
	copy(s, buffer)
	return buffer
}

// compact closes the holes that duplicates left. Bucket b starts at starts[b], and its first
// kept[b] elements stay.
func compact[T any](s []T, starts, kept []int) []T {
	end := 0
	for b, n := range kept {
		if end != starts[b] {
			copy(s[end:], s[starts[b]:][:n])
		}
		end += n
	}
	return s[:end]
}

// resized returns a slice of length n, in the memory of s if that has room.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// inParallel calls do for each job in [0, jobs), on every core. Each worker has a state of its own.
func inParallel[S any](jobs int, do func(job int, state *S)) {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	work := func() {
		var state S
		for job := int(next.Add(1) - 1); job < jobs; job = int(next.Add(1) - 1) {
			do(job, &state)
		}
	}
	for range min(runtime.GOMAXPROCS(0), jobs) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
}

// A column is a slice of keys without its type, so that the code that sorts is compiled once.
type column struct {
	len     int
	natural *order.Order
	key     func(i int) order.Key
	// norms fills a slice with the normalized keys from the given index on. It is nil
	// unless the keys are numbers.
	norms func(norms []int64, from int)
}

func columnOf[K any](natural *order.Order, keys []K) *column {
	c := &column{len: len(keys), natural: natural, key: func(i int) order.Key { return order.KeyOf(&keys[i]) }}
	if normkey.FitsWord[K]() && natural.Kind() == order.Number {
		numbers := normkey.NumbersOf(reflect.TypeFor[K]().Kind())
		c.norms = func(norms []int64, from int) {
			for i, key := range keys[from:][:len(norms)] {
				norms[i] = normkey.Bits(key)
			}
			normalizeAll(numbers, norms)
		}
	}
	return c
}

// normalizeAll turns the bits of numbers into their normalized keys, in place.
func normalizeAll(numbers normkey.Numbers, words []int64) {
	for i, word := range words {
		words[i] = numbers.Normalize(word)
	}
}

// batchKeys is how many keys are normalized at a time: enough to hide the cost of an indirect
// call, and few enough to stay in the first-level cache.
const batchKeys = 256

// ascends reports whether the keys ascend strictly.
func (c *column) ascends() bool {
	if c.norms == nil {
		for i := 1; i < c.len; i++ {
			if c.natural.Compare(c.key(i-1), c.key(i)) >= 0 {
				return false
			}
		}
		return true
	}
	buffer := make([]int64, min(batchKeys, c.len))
	for from := 0; from < c.len; from += batchKeys - 1 { // batches overlap by one key
		norms := buffer[:min(batchKeys, c.len-from)]
		c.norms(norms, from)
		for i := 1; i < len(norms); i++ {
			if norms[i-1] >= norms[i] {
				return false
			}
		}
	}
	return true
}
