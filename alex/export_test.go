package alex

// Partitions returns the number of ranges that s has.
func (s *SyncMap[K, V]) Partitions() int { return s.shared.State().Partitions() }
