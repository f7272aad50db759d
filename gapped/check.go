package gapped

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/alexmap/alexmap/internal/census"
	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
	"github.com/alexmap/alexmap/model"
)

// Check verifies the leaf's invariants, and names the first that is broken.
func (l *Leaf[K, V]) Check() error {
	if err := l.checkShape(); err != nil {
		return err
	}
	count, first, last := 0, -1, -1
	var previous K
	for slot := range int(l.head.Slots) {
		if *l.head.Word(slot)>>(slot&63)&1 == 0 {
			if err := l.checkGap(slot); err != nil {
				return fmt.Errorf("slot %d: %w", slot, err)
			}
			continue
		}
		key, _ := l.Entry(slot)
		if count == 0 {
			first = slot
		} else if !cmp.Less(previous, key) {
			return fmt.Errorf("slot %d: key %v is out of order after %v", slot, key, previous)
		}
		if got, want := l.group(slot).codes[slot&7], l.codeOf(key); got != want {
			return fmt.Errorf("slot %d: key %v has code %#x, not %#x", slot, key, got, want)
		}
		if l.texts != nil && l.texts.keys[slot].link() != l.wantedLink(slot) {
			return fmt.Errorf("slot %d: key %v has a stale link to the key before it", slot, key)
		}
		count, last, previous = count+1, slot, key
	}
	switch {
	case count == 0:
		return errors.New("leaf is empty")
	case count != l.Len():
		return fmt.Errorf("length is %d, but %d slots are in use", l.Len(), count)
	case first != int(l.head.First) || last+1 != int(l.head.End):
		return fmt.Errorf("entries span slots [%d, %d), not [%d, %d)", first, last+1, l.head.First, l.head.End)
	case l.head.RunAt != 0 && (l.head.Next(int(l.head.RunBelow)+1) != int(l.head.RunAt) || l.head.Prev(int(l.head.RunAt)-1) != int(l.head.RunBelow)):
		return fmt.Errorf("a run is expected between slots %d and %d, which are not neighbours", l.head.RunBelow, l.head.RunAt)
	}
	return nil
}

func (l *Leaf[K, V]) checkShape() error {
	slots := int(l.head.Slots)
	switch {
	case int(l.head.Last) != max(slots/kernel.GroupSlots-2, 0):
		return fmt.Errorf("model reaches group %d of %d slots", l.head.Last, slots)
	case l.head.Slope > math.MaxInt64:
		return fmt.Errorf("model's slope %#x is too steep", l.head.Slope)
	case int(l.full) > slots:
		return fmt.Errorf("leaf would fill to %d keys in %d slots", l.full, slots)
	case slots%64 != 0 && *l.head.Word(slots - 1)>>(slots%64) != 0:
		return errors.New("bitmap marks slots past the end")
	}
	return nil
}

func (l *Leaf[K, V]) checkGap(slot int) error {
	switch g := l.group(slot); {
	case g.codes[slot&7] != kernel.Gap:
		return fmt.Errorf("gap has code %#x", g.codes[slot&7])
	case !reflect.ValueOf(&g.values[slot&7]).Elem().IsZero():
		return errors.New("gap holds a value")
	case l.texts != nil && l.texts.keys[slot] != text{}:
		return errors.New("gap holds a string")
	}
	return nil
}

// Measure adds the leaf's size and its model's errors to totals.
func (l *Leaf[K, V]) Measure(totals *census.Totals) {
	var (
		codes [64]int64
		slots [64]int32
	)
	m := model.FromLine(l.head.Line)
	for slot := l.head.Next(0); slot < int(l.head.Slots); {
		n := 0
		for ; n < len(codes) && slot < int(l.head.Slots); n, slot = n+1, l.head.Next(slot+1) {
			codes[n], slots[n] = l.group(slot).codes[slot&7], int32(slot)
		}
		sum, largest := m.Errors(codes[:n], slots[:n])
		totals.ErrorSum += int64(sum)
		totals.MaxError = max(totals.MaxError, largest)
	}
	totals.Leaves++
	totals.Slots += int(l.head.Slots)
	totals.LeafBytes += l.bytes()
}

func (l *Leaf[K, V]) codeOf(key K) int64 {
	if keycode.IsText[K]() {
		return keycode.OfText(keycode.Text(key), l.texts.prefix)
	}
	return keycode.Of(key)
}
