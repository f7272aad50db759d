package plan

// The sections of the report, in its order.
const (
	Sizes       = "Uniform keys, by size"
	Huge        = "Uniform keys, from 50M up"
	Shapes      = "Other distributions and key types"
	Kernels     = "Kernels"
	RealNumbers = "Real numeric keys"
	Strings     = "String keys"
	WideKeys    = "Other types of key"
	Functions   = "Keys ordered by a function"
	Items       = "Items that hold their keys"
	Clones      = "Writes and clones"
	Everyday    = "Windows, walks and small maps"
	Pointers    = "Pointer values"
	Sets        = "Sets, whole maps and sorted slices"
	Series      = "Many series at once"
	HardOrders  = "Hard orders of insertion"
	Concurrency = "Many goroutines"
	Stores      = "Durable stores"
	Growth      = "Durable stores as they grow and shrink"
	SQL         = "Learned tables in SQL"
)

// A Section is a part of the plan, which can be measured again alone.
type Section struct {
	// Name is for the command line, and Title for the report and its JSON.
	Name, Title string
}

// Sections is in the order of the report.
var Sections = []Section{
	{"sizes", Sizes}, {"huge", Huge}, {"shapes", Shapes}, {"real", RealNumbers}, {"strings", Strings},
	{"wide", WideKeys}, {"functions", Functions}, {"items", Items}, {"clones", Clones}, {"everyday", Everyday}, {"pointers", Pointers},
	{"series", Series}, {"sets", Sets}, {"kernels", Kernels}, {"hard", HardOrders}, {"sync", Concurrency},
	{"stores", Stores}, {"growth", Growth}, {"sql", SQL},
}
