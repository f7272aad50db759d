package simdisk

import (
	"maps"
	"math/rand/v2"
	"slices"
)

const sectorSize = 512

// Killed returns a copy of d as the next process finds it: nothing is open, and
// what was not synced is there but still not durable.
func (d *Disk) Killed() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	copies := map[*inode]*inode{nil: nil}
	copyOf := func(n *inode) *inode {
		if _, ok := copies[n]; !ok {
			copies[n] = &inode{slices.Clone(n.data), slices.Clone(n.durable), slices.Clone(n.changes)}
		}
		return copies[n]
	}
	next := New()
	for name, n := range d.files {
		next.files[name] = copyOf(n)
	}
	for name, n := range d.durable {
		next.durable[name] = copyOf(n)
	}
	for _, r := range d.changes {
		next.changes = append(next.changes, rename{r.from, r.to, copyOf(r.file)})
	}
	return next
}

// PowerCut returns what is left of d when the power goes. With a nil random that
// is just what was synced. Otherwise any of the changes to names last too, and in
// each sector any number of its first writes.
func (d *Disk) PowerCut(random *rand.Rand) *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	files := maps.Clone(d.durable)
	for _, r := range d.changes {
		if random != nil && random.IntN(2) == 0 {
			r.applyTo(files)
		}
	}
	next := New()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data := slices.Clone(files[name].durable)
		if random != nil {
			data = tear(data, files[name].changes, random)
		}
		next.files[name] = &inode{data: data, durable: slices.Clone(data)}
	}
	next.durable = maps.Clone(next.files)
	return next
}

// tear applies to a file's durable content those of its unsynced changes that happen to last.
func tear(data []byte, changes []change, random *rand.Rand) []byte {
	kept := map[int]int{} // by sector; -1 stands for the file's size
	keeps := func(sector, i int) bool {
		if _, ok := kept[sector]; !ok {
			kept[sector] = random.IntN(2 * (len(changes) + 1))
		}
		return i < kept[sector]
	}
	synced := len(data)
	for i, c := range changes {
		if c.data == nil && keeps(-1, i) {
			data = c.applyTo(data)
		}
		for len(c.data) > 0 {
			n := min(len(c.data), sectorSize-c.offset%sectorSize)
			if keeps(c.offset/sectorSize, i) {
				data = change{c.offset, c.data[:n]}.applyTo(data)
			}
			c.offset, c.data = c.offset+n, c.data[n:]
		}
	}
	if len(data) > synced && random.IntN(3) == 0 {
		data = data[:synced+random.IntN(len(data)-synced)]
	}
	return data
}
