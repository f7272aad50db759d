package memtable

import "github.com/alexmap/alexmap/alex/internal/format"

// A reader must pass the keys that were added after its version, and there can be a
// million in a row. So the keys are cut into zones, and a second index gives, for the
// first key of each zone, the version at which the zone's oldest key was added. A reader
// skips the zones that are newer than it. The keys below the first zone belong to none.

// zoneKeys is the average size of a zone. A reader passes about that many keys one by one,
// and then one zone for every zoneKeys more, so it is near the root of a large memtable's size.
const zoneKeys = 512

// startsZone picks the first keys of zones by their hashes, which no order of writes can skew.
func startsZone(hash uint64) bool { return hash>>20%zoneKeys == 0 }

// splitZone starts a zone at a key that has just been added. No other new key changes the
// zones, since it is never the oldest of one. The caller holds mu.
func (m *Memtable) splitZone(key format.Point) {
	var before, after indexCursor
	before.seek(&m.zones, &key, true)
	after.seek(&m.zones, &key, false)
	var end *format.Point
	if after.valid {
		end = new(after.key())
	}
	if before.valid {
		m.measureZone(before.key(), &key)
	}
	m.measureZone(key, end)
}

// measureZone records the zone from first up to end, or to the last key if end is nil.
func (m *Memtable) measureZone(first format.Point, end *format.Point) {
	oldest := m.now.Version
	var c indexCursor
	for c.seek(&m.writes, &first, false); c.valid && (end == nil || c.key().Less(*end)); c.next() {
		oldest = min(oldest, m.history.firstVersion(c.slot()))
	}
	m.zones.set(first, slot{version: oldest})
}

// joinZone joins the zone that starts at key, if any does, to the one before. It is for a
// key that a rollback removes. The caller holds mu.
func (m *Memtable) joinZone(key format.Point) {
	zone, found := m.zones.get(key)
	if !found {
		return
	}
	m.zones.delete(key)
	var before indexCursor
	before.seek(&m.zones, &key, true)
	if before.valid {
		m.zones.set(before.key(), slot{version: min(zone.version, before.slot().version)})
	}
}

// skipNewerZones moves c past the zones, from its own on, in which a version sees no key.
// The caller holds mu for reading.
func (m *Memtable) skipNewerZones(c *indexCursor, version Version) {
	key := c.key()
	var zone indexCursor
	zone.seek(&m.zones, &key, true)
	if !zone.valid || zone.slot().version <= version {
		return
	}
	key = zone.key()
	zone.seek(&m.zones, &key, c.backward)
	for ; zone.valid && zone.slot().version > version; zone.next() {
		key = zone.key()
	}
	switch {
	case c.backward: // key starts the last zone to skip
		c.seek(&m.writes, &key, true)
		c.next()
	case zone.valid:
		key = zone.key()
		c.seek(&m.writes, &key, false)
	default:
		c.valid = false
	}
}
