package alex

// Generic code is compiled in the user's package, which can inline a helper
// from a package that it does not import only if this package has inlined it
// too. These instances make that so; the linker drops them.
var (
	_ SyncMap[uint64, uint64]
	_ Map[string, uint64]
)
