package gapped

import (
	"errors"
	"fmt"
	"math"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/model"
)

// Check verifies the leaf's invariants, and names the first that is broken.
func (f *Form) Check(l *Leaf) error {
	if err := l.checkShape(); err != nil {
		return err
	}
	head := &l.head
	count, first, last := 0, -1, -1
	for slot := range int(head.Slots) {
		if *head.Word(slot)>>(slot&63)&1 == 0 {
			switch {
			case f.CodeAt(l, slot) != kernel.Gap:
				return fmt.Errorf("slot %d: gap has code %#x", slot, f.CodeAt(l, slot))
			case f.hasPointers && !f.isZero(l, slot):
				return fmt.Errorf("slot %d: gap holds a value", slot)
			}
			continue
		}
		if err := f.planner.check(f, l, last, slot); err != nil {
			return fmt.Errorf("slot %d: key %s %w", slot, f.Describe(l, slot), err)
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
	case first != int(head.First) || last+1 != int(head.End):
		return fmt.Errorf("entries span slots [%d, %d), not [%d, %d)", first, last+1, head.First, head.End)
	case head.RunAt != 0 && (head.Next(int(head.RunBelow)+1) != int(head.RunAt) || head.Prev(int(head.RunAt)-1) != int(head.RunBelow)):
		return fmt.Errorf("a run is expected between slots %d and %d, which are not neighbours", head.RunBelow, head.RunAt)
	}
	return nil
}

var errOutOfOrder = errors.New("is out of order")

func checkCode(got, want int64) error {
	if got != want {
		return fmt.Errorf("has code %#x, not %#x", got, want)
	}
	return nil
}

func (l *Leaf) checkShape() error {
	slots := int(l.head.Slots)
	switch {
	case slots < minSlots || int(l.head.Last) != slots/kernel.GroupSlots-2:
		return fmt.Errorf("model reaches group %d of %d slots", l.head.Last, slots)
	case l.head.Slope > math.MaxInt64:
		return fmt.Errorf("model's slope %#x is too steep", l.head.Slope)
	case l.isFlat() && slots > flatSlots:
		return fmt.Errorf("leaf of %d slots has no model", slots)
	case int(l.head.Full) > slots:
		return fmt.Errorf("leaf would fill to %d keys in %d slots", l.head.Full, slots)
	case slots%64 != 0 && *l.head.Word(slots - 1)>>(slots%64) != 0:
		return errors.New("bitmap marks slots past the end")
	}
	return nil
}

// Measure adds the leaf's size and its model's errors to totals.
func (f *Form) Measure(l *Leaf, totals *census.Totals) {
	var (
		codes [64]int64
		slots [64]int32
	)
	m := model.FromLine(l.head.Line)
	for slot := l.head.Next(0); slot < int(l.head.Slots) && !l.isFlat(); {
		n := 0
		for ; n < len(codes) && slot < int(l.head.Slots); n, slot = n+1, l.head.Next(slot+1) {
			codes[n], slots[n] = f.CodeAt(l, slot), int32(slot)
		}
		sum, largest := m.Errors(codes[:n], slots[:n])
		totals.ErrorSum += int64(sum)
		totals.MaxError = max(totals.MaxError, largest)
	}
	totals.Leaves++
	totals.Slots += int(l.head.Slots)
	totals.LeafBytes += leafBytes + l.groups()*int(f.stride)
	if words := len(l.head.Words()); words > len(l.words) {
		totals.LeafBytes += 8 * words
	}
}
