package ranges

// LockEnd returns the partition that has the least key, or if last is set the greatest. It is
// claimed and locked, for the caller to end with [Shared.UnlockAndRelease]. It is empty only if
// the whole map is.
//
// That holds at one instant within the call. Nobody can see the partition from then until it is
// unlocked, so a write to it counts as having happened at that instant.
func (s *Shared) LockEnd(last bool) *Partition {
	for {
		d := s.State().load()
		// The first guess holds no lock, since nobody may wait for a claim with one.
		at, step, far := 0, 1, len(d.parts)-1
		if last {
			at, step, far = far, -1, 0
		}
		for at != far && d.parts[at].len() == 0 {
			at += step
		}
		p := d.parts[at]
		if !s.claim(d, p, false) {
			continue
		}
		if (at == far || p.Entries.Len() > 0) && d.lockIfEnd(at, last) {
			return p
		}
		p.writer.Unlock()
	}
}

// lockIfEnd locks a claimed partition if all those before it are empty, or if last is set all
// those after it. It reports whether they were. It takes their locks in key order.
func (d *directory) lockIfEnd(at int, last bool) bool {
	before, after := d.parts[:at], d.parts[at+1:]
	if last {
		before = nil
	} else {
		after = nil
	}
	if !readLockEmpty(before) {
		return false
	}
	defer readUnlock(before)
	d.parts[at].Lock()
	if !readLockEmpty(after) {
		d.parts[at].Unlock()
		return false
	}
	readUnlock(after)
	return true
}

// readLockEmpty locks all of parts for reading, or none if one is retired or has a key.
func readLockEmpty(parts []*Partition) bool {
	if !readLock(parts) {
		return false
	}
	for _, p := range parts {
		if p.Entries.Len() > 0 {
			readUnlock(parts)
			return false
		}
	}
	return true
}
