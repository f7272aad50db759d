package btree

// Check verifies every invariant of the tree.
func (t *BTreeG[T]) Check() error { return t.entries.Check() }
