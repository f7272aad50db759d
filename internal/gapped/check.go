package gapped

import (
	"errors"
	"fmt"
	"math"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/order"
)

// Check verifies the leaf's invariants, and names the first that is broken.
func (layout *Layout) Check(l *Leaf) error {
	if err := layout.checkShape(l); err != nil {
		return err
	}
	header := &l.header
	count, first, last := 0, -1, -1
	for slot := range int(header.Slots) {
		if *header.Word(slot)>>(slot&63)&1 == 0 {
			switch {
			case layout.hasNorms && layout.NormAt(l, slot) != kernel.Gap:
				return fmt.Errorf("slot %d: gap has norm %#x", slot, layout.NormAt(l, slot))
			case layout.hasPointers && !layout.isZero(l, slot):
				return fmt.Errorf("slot %d: gap holds a value", slot)
			}
			continue
		}
		if err := layout.checkEntry(l, last, slot); err != nil {
			return fmt.Errorf("slot %d: key %s %w", slot, layout.Describe(l, slot), err)
		}
		if count == 0 {
			first = slot
		}
		count, last = count+1, slot
	}
	switch {
	case count == 0:
		return errors.New("leaf is empty")
	case count != l.Len():
		return fmt.Errorf("length is %d, but %d slots are in use", l.Len(), count)
	case first != int(header.First) || last+1 != int(header.End):
		return fmt.Errorf("entries span slots [%d, %d), not [%d, %d)", first, last+1, header.First, header.End)
	case header.RunAt != 0 && (header.Next(int(header.RunBelow)+1) != int(header.RunAt) || header.Prev(int(header.RunAt)-1) != int(header.RunBelow)):
		return fmt.Errorf("a run is expected between slots %d and %d, which are not neighbours", header.RunBelow, header.RunAt)
	}
	return nil
}

var errOutOfOrder = errors.New("is out of order")

// checkEntry verifies the entry in a slot, and its order after the one in the slot before, or -1.
func (layout *Layout) checkEntry(l *Leaf, before, slot int) error {
	switch {
	case layout.kind == order.Number && before >= 0 && layout.NumberAt(l, before) >= layout.NumberAt(l, slot):
		return errOutOfOrder
	case layout.kind == order.Number:
		return nil
	case before >= 0 && layout.CompareKeys(layout.KeyAt(l, before), layout.KeyAt(l, slot)) >= 0:
		return errOutOfOrder
	case layout.kind == order.Compared:
		return nil
	}
	return layout.checkEncoded(l, slot)
}

// checkShape verifies that a leaf's model, limits and bitmap suit its size.
func (layout *Layout) checkShape(l *Leaf) error {
	slots := int(l.header.Slots)
	switch {
	case slots < minSlots || int(l.header.Last) != slots/kernel.GroupSlots-2:
		return fmt.Errorf("model reaches group %d of %d slots", l.header.Last, slots)
	case l.header.Slope > math.MaxInt64:
		return fmt.Errorf("model's slope %#x is too steep", l.header.Slope)
	case l.isFlat() && layout.alloc.orderBytes(l.groups()) == 0:
		return fmt.Errorf("leaf of %d slots has no model", slots)
	case int(l.header.MaxLen) > slots:
		return fmt.Errorf("leaf would fill to %d keys in %d slots", l.header.MaxLen, slots)
	case slots%64 != 0 && *l.header.Word(slots - 1)>>(slots%64) != 0:
		return errors.New("bitmap marks slots past the end")
	case l.isFlat():
		return l.checkFlat()
	}
	return nil
}

// Measure adds the leaf's size and its model's errors to totals.
func (layout *Layout) Measure(l *Leaf, totals *census.Totals) {
	var (
		norms [64]int64
		slots [64]int32
	)
	for slot := l.header.Next(0); slot < int(l.header.Slots) && !l.isFlat(); {
		n := 0
		for ; n < len(norms) && slot < int(l.header.Slots); n, slot = n+1, l.header.Next(slot+1) {
			norms[n], slots[n] = layout.NormAt(l, slot), int32(slot)
		}
		sum, largest := kernel.ModelErrors(&l.header.LinearModel, norms[:n], slots[:n])
		totals.ErrorSum += int64(sum)
		totals.MaxError = max(totals.MaxError, largest)
	}
	totals.Leaves++
	totals.Slots += int(l.header.Slots)
	totals.LeafBytes += leafBytes + layout.alloc.orderBytes(l.groups()) + l.groups()*int(layout.stride)
	if words := len(l.header.Words()); words > len(l.words) {
		totals.LeafBytes += 8 * words
	}
}
