package measure

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/alexmap/alexmap/bench/internal/dataset"
)

const (
	// baseBytes covers the program and one round of probes.
	baseBytes = 128 << 20
	// streamBytesPerKey covers a write stream: its ranks, keys and values, and the entries loaded before it.
	streamBytesPerKey = 24
	// sharedMemoryPercent is how much of the memory the contenders may take
	// when they are all held at once. The rest is room for garbage.
	sharedMemoryPercent = 75
)

// CheckMemory refuses a case that would not fit even with one contender at a time.
func (c Case) CheckMemory() error {
	n, _ := c.footprint()
	if alone, _ := c.estimate(); c.Memory > 0 && alone > c.Memory {
		return fmt.Errorf("%s %s keys need about %s of memory, with one contender at a time, and %s is available",
			humanize.Comma(int64(n)), c.Data, humanize.IBytes(alone), humanize.IBytes(c.Memory))
	}
	return nil
}

// heats splits the contenders into groups that fit in memory together.
func (c Case) heats() [][]string {
	if _, together := c.estimate(); c.Memory == 0 || together <= c.Memory/100*sharedMemoryPercent {
		return [][]string{c.Contenders}
	}
	heats := make([][]string, len(c.Contenders))
	for i, contender := range c.Contenders {
		heats[i] = []string{contender}
	}
	return heats
}

// estimate returns the peak bytes with one contender at a time, and with all at once.
func (c Case) estimate() (alone, together uint64) {
	n, keyBytes := c.footprint()
	const valueBytes, numericKeyBytes = 8, 16
	isString := keyBytes > numericKeyBytes
	inputs := keyBytes + valueBytes
	if c.Data == Streamed && c.Keys == nil {
		inputs = 0
	}
	var largest, sum int
	for _, name := range c.Contenders {
		contender, _ := FindContender(name)
		held := contender.bytesPerKey
		if isString {
			held *= 2
		}
		if isString && name == SQLite {
			held += 2 * keyBytes // It copies the strings, and the others share them.
		}
		peak := held
		if c.enters(name, Writes) || c.enters(name, Concurrent) || len(c.entrants("fillget", []string{name})) > 0 {
			peak += held/2 + streamBytesPerKey
		}
		largest = max(largest, peak)
		sum += held
	}
	total := func(perKey int) uint64 { return baseBytes + uint64(n)*uint64(inputs+perKey) }
	return total(largest), total(max(sum, largest))
}

func (c Case) footprint() (n, bytesPerKey int) {
	if c.Keys != nil {
		return dataset.Footprint(c.Keys)
	}
	generator, _ := dataset.Find(c.Data)
	return c.N, generator.BytesPerKey
}
