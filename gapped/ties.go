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
	return link(depth+2)<<8 | link(key[depth])
}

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

// breakTie finishes Seek where the entry at spot.At is the first with key's code.
func (l *Leaf[K, V]) breakTie(key string, spot *kernel.Spot) *V {
	keys := l.texts.keys[:l.head.End]
	slot := spot.At + followLinks(keys[spot.At:], key)
	nearest := keys[slot].String()
	if nearest != key {
		depth := len(keycode.CommonPrefix(nearest, key))
		if depth > maxDepth {
			slot = l.bisectTies(key, spot.At)
		} else if depth == len(key) || depth < len(nearest) && key[depth] < nearest[depth] {
			// The key goes before all that share more with nearest than it does.
			for keys[slot].link().level() > depth+1 {
				slot--
			}
		} else {
			for slot++; slot < len(keys) && keys[slot].link().level() > depth+1; {
				slot++
			}
			slot = l.head.Next(slot)
		}
		if depth <= maxDepth || slot >= len(keys) || keys[slot].String() != key {
			spot.Below, spot.At = l.head.Prev(slot-1), slot
			return nil
		}
	}
	spot.At = slot
	return &l.group(slot).values[slot&7]
}

// followLinks returns the index of a key that shares most with the given one,
// among the tied keys at the start of keys. Its choices are data, not branches,
// because they cannot be predicted.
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
		// Each mask is all ones or zero.
		onPath := (level - limit - 1) >> 63
		inKey := (level - len(key) - 1) >> 63
		taken := onPath & inKey & ((int(uint8(l)) - int(key[(level-1)&inKey]) - 1) >> 63)
		nearest ^= (nearest ^ i) & taken
		limit ^= (limit ^ level) & onPath
		limit ^= (limit ^ anyLevel) & taken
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
