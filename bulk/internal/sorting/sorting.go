// Package sorting sorts entries by the natural order of their keys, on every core.
//
// It is a sample sort. Splitters from a sample of the keys divide the entries into
// buckets that fit the cache, whatever their distribution, and each bucket is then
// sorted by its keys' norms. Every step is stable.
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

// Distinct returns the entries in order, each key once: as it first came, with its
// last value. It leaves its arguments alone, and returns them if they are so already.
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
		w.keys, w.values = permute(sortedKeys[from:to], firsts, w.keys), permute(sortedValues[from:to], lasts, w.values)
		kept[b] = len(firsts)
	})
	return compact(sortedKeys, d.starts, kept), compact(sortedValues, d.starts, kept)
}

// scatter moves each element to the next place of its bucket.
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

// compact joins the first kept elements of each bucket.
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

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// inParallel does jobs on every core. Each worker has a state of its own.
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

// column is a slice of keys without its type.
type column struct {
	len     int
	natural *order.Order
	key     func(i int) order.Key
	// norms stores the norms of the keys from the given one on. It is nil unless they are numbers.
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

func normalizeAll(numbers normkey.Numbers, words []int64) {
	for i, word := range words {
		words[i] = numbers.Normalize(word)
	}
}

// batchKeys is how many norms are taken at a time.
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
	room := make([]int64, min(batchKeys, c.len))
	for from := 0; from < c.len; from += batchKeys - 1 {
		norms := room[:min(batchKeys, c.len-from)]
		c.norms(norms, from)
		for i := 1; i < len(norms); i++ {
			if norms[i-1] >= norms[i] {
				return false
			}
		}
	}
	return true
}
