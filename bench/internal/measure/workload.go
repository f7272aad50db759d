package measure

import "slices"

// Workload is one thing that the benchmark times.
type Workload struct {
	Name  string
	Group string
	About string

	runs func(contender string) bool
}

// The groups of workloads.
const (
	Reads      = "reads"
	Writes     = "writes"
	Concurrent = "sync"
	Files      = "files"
)

// Collect is the workload that streams keys of its own, whatever the data set.
const Collect = "collect"

// Workloads lists the workloads in the order that they run and are reported.
var Workloads = []Workload{
	{"build", Reads, "bulk build from sorted keys; per key", everyone},
	{"get", Reads, "look up a random present key", everyone},
	{"miss", Reads, "look up an absent key", everyone},
	{"floor", Reads, "find the greatest key at or below a point between keys", keepsOrder},
	{"ceil", Reads, "find the least key at or above a point between keys", keepsOrder},
	{"zipf", Reads, "look up keys of Zipfian popularity", everyone},
	{"batch", Reads, "look up 1,024 keys at once; per key", everyone},
	{"chain", Reads, "look up keys, each waiting for the last answer", everyone},
	{"scan", Reads, "seek a key and read 100 entries; per scan", keepsOrder},
	{"nth", Reads, "fetch the entry of a random rank", alexAnd(Tidwall, Slice)},
	{"index", Reads, "find the rank of a key", alexAnd(Slice)},
	{"spanlen", Reads, "count the keys in a random range", alexAnd(Slice)},
	{"fillget", Reads, "get, on a map filled by shuffled inserts", everyone},

	{"insert", Writes, "load a random half, insert the rest shuffled", everyone},
	{"setbatch", Writes, "insert, 1,024 keys at once; per key", everyone},
	{"latency", Writes, "insert, with each call timed alone", everyone},
	{"ascending", Writes, "insert ascending keys, from empty", everyone},
	{"descending", Writes, "insert descending keys, from empty", everyone},
	{"skewed", Writes, "insert a tenth of the keys, shuffled, into 16 empty ranges", everyone},
	{"fill", Writes, "insert every key in its order of arrival, or shuffled, from empty", everyone},
	{"mix95", Writes, "95% lookups and 5% inserts", everyone},
	{"mix50", Writes, "50% lookups and 50% inserts", everyone},
	{"delete", Writes, "delete random keys", everyone},
	{"popmin", Writes, "remove the least key", keepsOrder},
	{"spanclear", Writes, "remove a range of keys at once; per key", keepsOrder},
	{"spandelete", Writes, "remove the same range one key at a time", everyone},

	{"sync-read", Concurrent, "lookups on a shared map: SyncMap, or a B-tree behind a sync.RWMutex", alexAnd(Tidwall)},
	{"sync-mix95", Concurrent, "95% lookups and 5% inserts on a shared map", alexAnd(Tidwall)},
	{"sync-mix50", Concurrent, "50% lookups and 50% inserts on a shared map", alexAnd(Tidwall)},
	{"sync-ascending", Concurrent, "ascending inserts into an empty shared map", alexAnd(Tidwall)},
	{"sync-zipf", Concurrent, "50% lookups and 50% overwrites around one hot spot of a shared map", alexAnd(Tidwall)},
	{"snapshot", Concurrent, "take a snapshot of a shared map, with writes in between", alexAnd(Tidwall)},

	{"save", Files, "save the map to a file; per key, and the file's bytes", isAlex},
	{"load", Files, "load the saved file; per key, like build", isAlex},
	{"open", Files, "open the saved file for queries in place", isAlex},
	{"fileget", Files, "look up a random key in a file, with a warm cache", alexAnd(SQLite)},

	{Collect, "", "stream generated ascending keys through Collect; per key", isAlex},
}

// FindWorkload returns the workload with the given name.
func FindWorkload(name string) (Workload, bool) {
	if at := workloadOrder(name); at >= 0 {
		return Workloads[at], true
	}
	return Workload{}, false
}

// Supports reports whether the contender can run the workload.
func (w Workload) Supports(contender string) bool { return w.runs(contender) }

func workloadOrder(name string) int {
	return slices.IndexFunc(Workloads, func(w Workload) bool { return w.Name == name })
}

func everyone(string) bool             { return true }
func keepsOrder(contender string) bool { return contender != Builtin }

func alexAnd(peers ...string) func(string) bool {
	return func(contender string) bool { return isAlex(contender) || slices.Contains(peers, contender) }
}
