package gapped

import (
	"strings"

	"github.com/alexmap/alexmap/internal/kernel"
	"github.com/alexmap/alexmap/internal/keycode"
)

// Strings with equal codes are tied. Bisecting them would cost a cache miss for
// each string compared, so every tied key records where it first differs from
// the key before it, and its byte there. Those links spell out a trie of the
// tied keys. Following it blindly, by the sought key's bytes at those places
// alone, leads to the key that shares most with it; one comparison with that
// key then settles the search.

// texts holds the keys of a leaf of strings.
type texts struct {
	keys   []text // by slot
	prefix string // what the codes skip
}

// link holds, above the byte in which a key differs from the key before it, the
// index of that byte plus two.
type link uint32

const (
	tooDeep link = 0      // differs past maxDepth; a gap reads the same
	untied  link = 1 << 8 // has another code than the key before it

	maxDepth = 1<<16 - 4
)

// level is 0 if untied, the index of the differing byte plus one if that is
// known, and otherwise above all of those.
func (l link) level() int { return int(uint16(l>>8 - 1)) }

// linkBetween returns the link of key to a lower key with the same code.
func linkBetween(before, key string) link {
	depth := len(keycode.CommonPrefix(before, key))
	if depth > maxDepth {
		return tooDeep
	}
	return linkAt(key, depth)
}

func linkAt(key string, depth int) link { return link(depth+2)<<8 | link(key[depth]) }

// wantedLink returns the link that the entry in slot should have.
func (l *Leaf[K, V]) wantedLink(slot int) link {
	before := l.head.Prev(slot - 1)
	if before < 0 || l.Match(before, l.group(slot).codes[slot&7]) == nil {
		return untied
	}
	return linkBetween(l.texts.keys[before].String(), l.texts.keys[slot].String())
}

// relink renews the link of the first entry at or after slot, if there is one.
func (l *Leaf[K, V]) relink(slot int) {
	if slot = l.head.Next(slot); slot < int(l.head.Slots) {
		l.texts.keys[slot].setLink(l.wantedLink(slot))
	}
}

// breakTie finishes Seek where the entry at spot.At is the first with key's
// code. If key is absent it notes in spot.Tie the one link that an insert would
// add: the key's own, or negated that of the key after it.
func (l *Leaf[K, V]) breakTie(key string, code int64, spot *kernel.Spot) *V {
	keys := l.texts.keys[:l.head.End]
	slot := spot.At + followLinks(keys[spot.At:], key)
	nearest := keys[slot].String()
	skip := len(l.texts.prefix)
	if keycode.MayLackPrefix(code) {
		skip = 0
	}
	if nearest[skip:] == key[skip:] {
		spot.At = slot
		return &l.group(slot).values[slot&7]
	}
	// The key goes beside all those that share more with nearest than it does.
	switch depth := skip + len(keycode.CommonPrefix(nearest[skip:], key[skip:])); {
	case depth > maxDepth:
		if slot = l.bisectTies(key, spot.At); slot < len(keys) && keys[slot].String() == key {
			spot.At = slot
			return &l.group(slot).values[slot&7]
		}
		spot.Tie = int32(tooDeep)
	case depth == len(key) || depth < len(nearest) && key[depth] < nearest[depth]:
		for keys[slot].link().level() > depth+1 {
			slot--
		}
		spot.Tie = -int32(linkAt(nearest, depth))
	default:
		for slot++; slot < len(keys) && keys[slot].link().level() > depth+1; {
			slot++
		}
		slot, spot.Tie = l.head.Next(slot), int32(linkAt(key, depth))
	}
	spot.Below, spot.At = l.head.Prev(slot-1), slot
	return nil
}

// setText stores a new key in its slot, and links it by the tie that Seek noted.
func (l *Leaf[K, V]) setText(slot int, key string, tie int32) {
	t := &l.texts.keys[slot]
	switch *t = newText(key); {
	case tie > 0:
		t.setLink(link(tie))
	case tie < 0:
		next := &l.texts.keys[l.head.Next(slot+1)]
		t.setLink(next.link())
		next.setLink(link(-tie))
	default:
		l.relink(slot)
		l.relink(slot + 1)
	}
}

// followLinks returns the index of a key that shares most with the given one,
// among the tied keys at the start of keys. Its choices are data, not branches,
// because they cannot be predicted; inlined, they would become branches.
//
//go:noinline
func followLinks(keys []text, key string) (nearest int) {
	if key == "" {
		return 0
	}
	const anyLevel = maxDepth + 1
	limit := anyLevel // deeper links are inside a branch not taken
	for i := 1; i < len(keys); i++ {
		l := keys[i].link()
		level := l.level()
		if level == 0 {
			break
		}
		inKey := (level - len(key) - 1) >> 63 // all ones or zero
		ifOnPath, nearestIfOnPath := level, nearest
		if int(uint8(l)) <= int(key[(level-1)&inKey])|^inKey {
			ifOnPath, nearestIfOnPath = anyLevel, i
		}
		if level <= limit {
			limit, nearest = ifOnPath, nearestIfOnPath
		}
	}
	return nearest
}

// bisectTies returns the first entry from slot on that is not below key. It
// serves keys that agree for longer than a link can say.
func (l *Leaf[K, V]) bisectTies(key string, slot int) int {
	for hi := int(l.head.End); slot < hi; { // slot is always an entry
		if mid := l.head.Prev((slot + hi) / 2); l.texts.keys[mid].String() < key {
			slot = l.head.Next(mid + 1)
		} else {
			hi = mid
		}
	}
	return slot
}

func (t *texts) remove(slot int) {
	if t.prefix != "" && keycode.SharesBytes(t.prefix, t.keys[slot].String()) {
		t.prefix = strings.Clone(t.prefix)
	}
	t.keys[slot] = text{}
}
