package inner

// Levels returns the number of levels of separators.
func (x *Index[K]) Levels() int { return len(x.guide.Levels) }
