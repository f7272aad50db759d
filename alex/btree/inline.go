package btree

// Go compiles generic code in the package that uses it. There it can inline a helper
// from one of the engine's packages only if this package imports that package and has
// inlined the helper itself. The blank imports and variables below exist for that
// purpose, and the linker drops the variables.
import (
	_ "github.com/alexmap/alexmap/internal/gapped"
	_ "github.com/alexmap/alexmap/internal/inner"
	_ "github.com/alexmap/alexmap/internal/kernel"
	_ "github.com/alexmap/alexmap/internal/normkey"
	_ "github.com/alexmap/alexmap/internal/small"
)

var (
	_ byKey[uint64, *Int]
	_ byKey[string, *Int]
)
