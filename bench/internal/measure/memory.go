package measure

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/alexmap/alexmap/bench/internal/dataset"
)

const (
	// baseBytes covers the program and one round of probes.
	baseBytes = 128 << 20
	// streamBytesPerKey covers a write stream: its ranks, keys and values, and the entries loaded before it.
	streamBytesPerKey = 28
	// sharedMemoryPercent is how much of the memory the implementations may take
	// when they are all held at once. The rest is room for garbage.
	sharedMemoryPercent = 75
)

// CheckMemory refuses a case that would not fit even with one implementation at a time.
func (c Case) CheckMemory() error {
	n, _ := c.footprint()
	if alone, _ := c.estimate(); c.Memory > 0 && alone > c.Memory {
		return fmt.Errorf("%s %s keys need about %s of memory, with one implementation at a time, and %s is available",
			humanize.Comma(int64(n)), c.Data, humanize.IBytes(alone), humanize.IBytes(c.Memory))
	}
	return nil
}

// passes splits the implementations into groups that fit in memory together: one group of all, or
// else one for each. The runner makes a pass over the workloads for each group.
func (c Case) passes() [][]string {
	if _, together := c.estimate(); c.Memory == 0 || together <= c.Memory/100*sharedMemoryPercent {
		return [][]string{c.Implementations}
	}
	passes := make([][]string, len(c.Implementations))
	for i, impl := range c.Implementations {
		passes[i] = []string{impl}
	}
	return passes
}

// estimate returns the peak bytes with one implementation at a time, and with all at once.
func (c Case) estimate() (alone, together uint64) {
	n, keyBytes := c.footprint()
	const valueBytes, pointerBytes, numericKeyBytes = 8, 24, 16
	isWide := keyBytes > numericKeyBytes
	// All these figures are for one key. The inputs are the data set and its values.
	inputs := keyBytes + valueBytes
	if c.Pointers {
		inputs += pointerBytes
	}
	if c.IsStreamed() {
		inputs = 0
	}
	var largest, sum int
	for _, name := range c.Implementations {
		impl, _ := FindImplementation(name)
		held := impl.bytesPerKey
		if isWide {
			held *= 2
		}
		if isWide && name == SQLite {
			held += 2 * keyBytes // It copies the strings, and the others share them.
		}
		peak := held
		if isWide {
			peak += 2 * keyBytes // A build whose heap is measured and a write stream have copies of the keys.
		}
		if c.writes(name) {
			peak += held/2 + streamBytesPerKey
		}
		largest = max(largest, peak)
		sum += held
	}
	total := func(perKey int) uint64 { return baseBytes + uint64(n)*uint64(inputs+perKey) }
	return total(largest), total(max(sum, largest))
}

// writes reports whether impl runs a workload that writes to a map after building it.
func (c Case) writes(impl string) bool {
	return slices.ContainsFunc(Workloads(), func(w Workload) bool {
		fills := w.Name == "fillget" || w.Name == "fillchain"
		onlyBuilds := slices.Contains([]string{readsGroup, walksGroup, filesGroup, ""}, w.Group) && !fills
		return !onlyBuilds && len(c.job(w.Name, w.impls, []string{impl}).impls) > 0
	})
}

// footprint returns the number of keys and the approximate bytes of each, without generating them.
func (c Case) footprint() (n, bytesPerKey int) {
	if c.Keys != nil {
		return c.Keys.Len(), c.Keys.BytesPerKey()
	}
	generator, _ := dataset.Find(c.Data)
	return c.N, generator.BytesPerKey
}
