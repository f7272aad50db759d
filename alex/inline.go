package alex

// Generic code is compiled in the user's package, which can inline a helper
// from a package that it does not import only if this package imports that one,
// and has inlined the helper too. These imports and instances make that so; the
// linker drops the instances.
import (
	_ "github.com/alexmap/alexmap/internal/gapped"
	_ "github.com/alexmap/alexmap/internal/inner"
	_ "github.com/alexmap/alexmap/internal/kernel"
	_ "github.com/alexmap/alexmap/internal/normkey"
	_ "github.com/alexmap/alexmap/internal/order"
	_ "github.com/alexmap/alexmap/internal/small"
)

var (
	_ SyncMap[uint64, uint64]
	_ Map[string, uint64]
)
