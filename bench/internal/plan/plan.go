// Package plan defines the published results. [Entries] returns the cases to measure, which
// plan.go lists by [Section]. [Tables] says which of their figures the first page shows.
package plan

import (
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/measure"
)

const (
	thousand, million = 1_000, 1_000_000
	goroutines        = 2
	// seriesKeys gives each of 10,000 series enough keys to grow.
	seriesKeys = 300 * thousand

	everyone = "alex tidwall google map slice sqlite"
	pair     = "alex tidwall"

	core         = "build get chain batch scan insert "
	lookups      = "miss floor ceil zipf "
	afterFill    = "fillget fillchain "
	ranks        = "nth index spanlen "
	updates      = "ascending descending skewed mix95 mix50 delete popmin spanclear "
	small        = "build get scan insert ascending descending delete"
	besideSQLite = "build get scan insert"
	items        = "item-fill item-replace item-get item-ascend"
	keySet       = "get batch scan fill"

	cloneWorkloads = "get insert ascending delete popmin clone1 clone10 clone100 clone1000 cloneadd1 snapshot1 snapshot100 versions newversions cloneget versionget"
	walks          = "forward backward forward-call backward-call "
	smallMaps      = "fill1 fill4 fill20 fill100 fill1000 empty1 empty4 empty20 empty100 empty1000 "
	setWork        = "union intersection difference union-small union-apart union-shared "
	growth         = "grow-random grow-rising "

	hardSets = "high-run outliers powers rising falling outward inward float-runs streams one-gap late sawtooth bisect " +
		"exponential bursts falling-bursts jitter sweeps fountain"
)

// A caseSpec runs the same workloads on each of some data sets. Lists are separated by spaces. If
// n is 0 the data sets are files, each read as the -type that follows a colon, if any.
type caseSpec struct {
	section   string
	data      string
	n         int
	impls     string
	workloads string
	// writeRounds is 1 where a write stream is long enough to even out the noise.
	writeRounds int
	// only restricts an implementation to some of the workloads.
	only map[string]string
}

// caseSpecs has the quick cases first, so that a failure shows early. Each has only the
// implementations and workloads that the report needs from it, to keep the whole run short.
var caseSpecs = []caseSpec{
	{Sizes, "uniform", 100, everyone, small, 3, nil},
	{Sizes, "uniform", thousand, everyone, small, 3, nil},
	{Sizes, "uniform", 100 * thousand, everyone, small, 3, nil},
	{Sizes, "uniform", million, everyone, core + lookups + updates + "fill latency", 1, map[string]string{
		"google": core + "latency", "map": "build get miss insert fill latency", "slice": "build get scan insert popmin", "sqlite": core,
	}},

	{Everyday, "uniform", 10 * thousand, pair, "forward backward next prev get1 get2 get4 get8", 3, nil},
	{Everyday, "late", million, pair, "window windowpop", 3, nil},
	{Clones, "uniform", 10 * thousand, pair, cloneWorkloads, 3, nil},
	{Clones, "uniform", million, pair, cloneWorkloads, 1, nil},
	{Clones, "uuid", million, pair, "clone1 clone100 versions", 1, nil},

	{Pointers, "uniform ids paths", 10 * thousand, pair, walks + smallMaps + "ascending drain fill clone100", 3, nil},
	{Pointers, "uniform", 3 * thousand, pair, "ascending drain clone100", 3, nil},
	{Pointers, "uniform", million, pair, "ascending drain clone100 windowclone100 windowclone1000", 3, nil},
	{Pointers, "git_commit_ts_arrival_uint64", 0, pair, "fill", 3, nil},
	{Pointers, "words.txt", 0, pair, "roughly fill20 fill1000 empty20 empty1000", 3, nil},
	{Pointers, "file_paths.txt", 0, pair, "fill fillget", 3, nil},
	{Pointers, "urls objects", 100 * thousand, pair, "fill fillget", 3, nil},

	{RealNumbers, "genome_snp_uint64", 0, pair + " map rmi", core + afterFill, 1, readOnlyPeers},
	{RealNumbers, "osm_s2cells_uint64 geo_morton_uint64 geo_longitudes_float64 git_commit_ts_arrival_uint64", 0, pair + " map rmi", core + afterFill + "fill", 3, readOnlyPeers},

	{Strings, "words.txt file_paths.txt", 0, pair + " map sqlite", core + "fill", 3, map[string]string{"map": "get fill", "sqlite": "build get scan"}},
	{Strings, "uuid ids", million, pair, keySet, 1, nil},
	{Strings, "ties", 500 * thousand, pair, keySet, 1, nil},
	{Strings, "long-prefix", 100 * thousand, pair, keySet, 1, nil},

	{WideKeys, "bytes16 series times deadlines revisions", million, pair, keySet, 1, nil},
	{WideKeys, "words.txt:bytes", 0, pair, keySet, 1, nil},
	{Functions, "series", million, "newmap btreeg", "get scan fill", 1, nil},

	{Items, "uniform hashes", 10 * thousand, "alex newg google", items, 3, nil},
	{Items, "uniform hashes", 300 * thousand, "alex newg google", items, 1, nil},

	{Series, seriesSets(), seriesKeys, pair, "fill expire", 3, nil},

	{HardOrders, hardSets, 100 * thousand, pair, "fill", 3, nil},
	{HardOrders, hardSets, million, pair, "fill", 1, nil},

	{Sizes, "uniform", 10 * million, everyone + " rmi", core + afterFill + "miss floor " + ranks + "ascending mix50 delete latency save load open fileget", 1,
		map[string]string{
			"tidwall": core + afterFill + "miss floor nth ascending delete",
			"google":  "get", "map": "get", "slice": "get", "sqlite": besideSQLite + " fileget", "rmi": "get",
		}},
	{Shapes, "lognormal clustered", 10 * million, pair + " rmi", core, 1, map[string]string{"rmi": "get"}},
	{Shapes, "sequential uniform-float64", 10 * million, pair, "get", 1, nil},
	{Kernels, "uniform", 10 * million, pair + " alex-avx2 alex-portable", "get batch insert", 1, nil},
	{Pointers, "uniform", 10 * million, pair + " alex-avx2", "insert delete sync-mix50", 1,
		map[string]string{"tidwall": "insert delete", "alex-avx2": "insert"}},
	{Sets, "uniform", thousand, "alex slice", "search", 1, nil},
	{Sets, "uniform", million, pair + " plain", setWork + "set-fill set-contains", 1, nil},
	{Sets, "osm_s2cells_uint64", 0, "alex slice", "search searchbatch", 1, nil},
	{Sets, "uniform", 10 * million, "alex plain slice", "bulk-build diff equal search searchbatch", 1, nil},
	{Concurrency, "uniform", 10 * million, pair, "sync-read sync-mix95 sync-mix50 sync-ascending sync-zipf snapshot", 1, nil},
	{Stores, "uniform", 10 * million, "alex bbolt sqlite pebble", "store-get store-miss store-scan store-insert store-replace store-commit", 1, nil},
	{Stores, measure.Streamed, 50 * million, "alex", measure.StoreImport, 1, nil},
	{Growth, measure.Streamed, 50 * thousand, "alex bbolt pebble", growth, 1, nil},
	{Growth, measure.Streamed, 500 * thousand, "alex bbolt pebble", growth + "grow-seek grow-shrink", 1, nil},
	{SQL, "uniform", million, "learned ordinary", "sql-minmax sql-plainjoin sql-commit sql-commit1000 sql-open", 1, nil},
	{SQL, "uniform", 5 * million, "learned ordinary", "sql-insert sql-join sql-indexjoin sql-scan sql-get sql-exec", 1, nil},

	{Huge, "uniform", 50 * million, "alex sqlite", besideSQLite, 1, nil},
	{Huge, "uniform", 100 * million, pair + " sqlite", core, 1, map[string]string{"sqlite": besideSQLite}},
	{Huge, measure.Streamed, 500 * million, "alex", measure.Collect, 1, nil},
}

// pointerSections are measured with pointer values, and the others with numbers.
var pointerSections = []string{Pointers, Series, HardOrders}

// seriesSets lists the data sets of the section Series, which are the rows of its table.
func seriesSets() string {
	var names []string
	for _, row := range seriesRows {
		names = append(names, row.Data)
	}
	return strings.Join(names, " ")
}

// readOnlyPeers restricts the built-in map and the read-only learned index to what they do well.
var readOnlyPeers = map[string]string{"map": "get", "rmi": "build get scan"}

// Entry is one case of the plan.
type Entry struct {
	measure.Case
	Section string
	// FromFile is set if Data names a file of real keys, which the caller must read.
	FromFile bool
	// KeyType is the -type of that file, or empty if it is detected.
	KeyType string
}

// Entries returns the plan, without the kernels that this CPU lacks, or Pebble if it is not built in.
func Entries() []Entry {
	const seed, rounds = 1, 3
	var entries []Entry
	for _, s := range caseSpecs {
		impls := slices.DeleteFunc(strings.Fields(s.impls), func(name string) bool {
			_, available := measure.FindImplementation(name)
			return !available && (strings.HasPrefix(name, measure.KernelPrefix) || name == measure.Pebble)
		})
		only := map[string][]string{}
		for impl, workloads := range s.only {
			only[impl] = strings.Fields(workloads)
		}
		for data := range strings.FieldsSeq(s.data) {
			data, keyType, _ := strings.Cut(data, ":")
			entries = append(entries, Entry{Section: s.section, KeyType: keyType, FromFile: s.n == 0, Case: measure.Case{
				Data: data, N: s.n, Pointers: slices.Contains(pointerSections, s.section),
				Workloads: strings.Fields(s.workloads), Implementations: impls, Only: only,
				Seed: seed, Rounds: rounds, WriteRounds: s.writeRounds, Goroutines: goroutines,
			}})
		}
	}
	return entries
}

// Repeated returns the part of the plan that [Tables] needs. It is run several times, and the
// first page shows the median.
func Repeated() []Entry {
	var entries []Entry
	for _, entry := range Entries() {
		workloads := map[string]bool{}
		impls := map[string]bool{}
		for f := range figures {
			if f.IsIn(entry.Section, entry.Data, entry.N) {
				workloads[f.Workload] = true
				impls[f.Ours] = true
				impls[f.Peer] = true
			}
		}
		entry.Workloads = slices.DeleteFunc(entry.Workloads, func(name string) bool { return !workloads[name] })
		entry.Implementations = slices.DeleteFunc(slices.Clone(entry.Implementations), func(name string) bool { return !impls[name] })
		if len(entry.Workloads) > 0 {
			entries = append(entries, entry)
		}
	}
	return entries
}

// figures yields every figure of every table.
func figures(yield func(Figure) bool) {
	for _, t := range Tables {
		for _, row := range t.Rows {
			for _, column := range t.Columns {
				if !yield(t.At(row, column)) {
					return
				}
			}
		}
	}
}
