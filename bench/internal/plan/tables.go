package plan

import (
	"cmp"

	"github.com/alexmap/alexmap/bench/internal/durable"
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// A Figure names a row of a case, and the two implementations to compare there.
type Figure struct {
	Section, Data string
	// N is 0 for a file of keys.
	N          int
	Workload   string
	Goroutines int
	Metric     result.Metric
	Ours, Peer string
	// PeerGoroutines is set if the peer's figure is for another number of goroutines.
	PeerGoroutines int
}

// IsIn reports whether the figure is from the case that the arguments describe.
func (f Figure) IsIn(section, data string, keys int) bool {
	return f.Section == section && f.Data == data && (f.N == 0 || f.N == keys)
}

// withDefaults returns f with each zero field taken from g.
func (f Figure) withDefaults(g Figure) Figure {
	return Figure{
		cmp.Or(f.Section, g.Section), cmp.Or(f.Data, g.Data), cmp.Or(f.N, g.N), cmp.Or(f.Workload, g.Workload),
		cmp.Or(f.Goroutines, g.Goroutines), cmp.Or(f.Metric, g.Metric), cmp.Or(f.Ours, g.Ours), cmp.Or(f.Peer, g.Peer),
		cmp.Or(f.PeerGoroutines, g.PeerGoroutines),
	}
}

// A Heading is a row or a column of a table, with what its figures have in common.
type Heading struct {
	Label string
	Figure
}

// A Table is one table of the report's first page, and its chart.
type Table struct {
	Title string
	// Chart names the chart's file, and Against the peer in its title.
	Chart, Against string
	// Introduction defines the names in the table.
	Introduction  string
	Rows, Columns []Heading
	common        Figure
}

// At returns the figure where a row meets a column.
func (t Table) At(row, column Heading) Figure {
	return row.withDefaults(column.Figure).withDefaults(t.common).withDefaults(Figure{Metric: result.Time, Ours: measure.Alex, Peer: measure.Tidwall})
}

// dataSet returns a heading that selects a case.
func dataSet(label, section, data string, n int) Heading {
	return Heading{label, Figure{Section: section, Data: data, N: n}}
}

// timeOf returns a heading that selects a workload's time.
func timeOf(label, workload string) Heading { return Heading{label, Figure{Workload: workload}} }

// metricOf returns a heading that selects another metric of a workload.
func metricOf(label, workload string, metric result.Metric) Heading {
	return Heading{label, Figure{Workload: workload, Metric: metric}}
}

var seriesRows = []Heading{
	{"Text, 2 series", Figure{Data: "text-2"}},
	{"Text, 300 series", Figure{Data: "text-300"}},
	{"Text, 10,000 series", Figure{Data: "text-10k"}},
	{"Text, 300 series that descend", Figure{Data: "text-falling"}},
	{"Text, 1,000 series of uneven rates", Figure{Data: "text-uneven"}},
	{"Two integers, 300 series", Figure{Data: "pair-300"}},
	{"A name and a time, 300 series", Figure{Data: "named-300"}},
	{"Packed in a `uint64`, 300 series", Figure{Data: "packed-300"}},
}

// Tables is the first page. Its figures are the ones that [Repeated] measures again.
var Tables = []Table{
	{
		Title: "Numbers", Chart: "numbers", Against: "tidwall/btree",
		Introduction: "`Map` against the `Map` of [tidwall/btree](https://github.com/tidwall/btree), with 8-byte values. " +
			"`Get` is a loop of independent lookups, and a dependent `Get` waits for the answer before it. " +
			"`GetBatch` looks up 1,024 keys in a call, against the B-tree's `Get`. `Set` inserts half the keys among the " +
			"other half, at random. A scan is a seek and 100 entries. A build starts from sorted keys, and ours uses every " +
			"core. Clustered keys have gaps of very uneven size. The last two sets are real.",
		Rows: []Heading{
			dataSet("1M uniform", Sizes, "uniform", million),
			dataSet("10M uniform", Sizes, "uniform", 10*million),
			dataSet("100M uniform", Huge, "uniform", 100*million),
			dataSet("10M lognormal", Shapes, "lognormal", 10*million),
			dataSet("10M clustered", Shapes, "clustered", 10*million),
			dataSet("3.4M genome positions", RealNumbers, "genome_snp_uint64", 0),
			dataSet("1.3M OpenStreetMap cells", RealNumbers, "osm_s2cells_uint64", 0),
		},
		Columns: []Heading{
			timeOf("`Get`", "get"), timeOf("Dependent `Get`", "chain"), timeOf("`GetBatch`", "batch"),
			timeOf("`Set`", "insert"), timeOf("Scan", "scan"),
			timeOf("Build", "build"), metricOf("Bytes a key", "build", result.BytesPerKey),
		},
	},
	{
		Title:        "Lookups after a fill",
		Introduction: "Both maps grew by inserts in a random order, rather than by a bulk build.",
		Rows: []Heading{
			dataSet("10M uniform", Sizes, "uniform", 10*million),
			dataSet("3.4M genome positions", RealNumbers, "genome_snp_uint64", 0),
			dataSet("1.3M OpenStreetMap cells", RealNumbers, "osm_s2cells_uint64", 0),
		},
		Columns: []Heading{timeOf("`Get`", "fillget"), timeOf("Dependent `Get`", "fillchain")},
	},
	{
		Title: "Beside SQLite",
		Introduction: "`Map` against a table of [SQLite in memory](../docs/benchmark.md#sqlite), with uniform keys. " +
			"[All measurements](all.md#uniform-keys-from-50m-up) has the times, and the size of the map's inner nodes.",
		common: Figure{Peer: measure.SQLite},
		Rows: []Heading{
			dataSet("10M keys", Sizes, "uniform", 10*million),
			dataSet("50M keys", Huge, "uniform", 50*million),
			dataSet("100M keys", Huge, "uniform", 100*million),
		},
		Columns: []Heading{timeOf("`Get`", "get"), timeOf("Scan", "scan"), timeOf("Insert", "insert"), timeOf("Build", "build")},
	},
	{
		Title: "In place of google/btree",
		Introduction: "[Package `alex/btree`](../docs/migrating.md) against google/btree of degree 32, with items that are pointers. " +
			"`NewKeyed` is given a function that returns an item's key, and `NewG` the same `less` as the peer.",
		common: Figure{Section: Items, Peer: measure.Google},
		Rows: []Heading{
			{"`NewKeyed`, 10,000 numbers", Figure{Data: "uniform", N: 10 * thousand}},
			{"`NewKeyed`, 300,000 numbers", Figure{Data: "uniform", N: 300 * thousand}},
			{"`NewKeyed`, 10,000 keys of 32 bytes", Figure{Data: "hashes", N: 10 * thousand}},
			{"`NewKeyed`, 300,000 keys of 32 bytes", Figure{Data: "hashes", N: 300 * thousand}},
			{"`NewG`, 10,000 numbers", Figure{Data: "uniform", N: 10 * thousand, Ours: measure.NewG}},
			{"`NewG`, 300,000 numbers", Figure{Data: "uniform", N: 300 * thousand, Ours: measure.NewG}},
		},
		Columns: []Heading{
			timeOf("`Get`", "item-get"), timeOf("Insert", "item-fill"), timeOf("Replace", "item-replace"), timeOf("`Ascend`", "item-ascend"),
			metricOf("Bytes an item", "item-replace", result.BytesPerKey),
		},
	},
	{
		Title: "Other keys", Chart: "keys", Against: "tidwall/btree",
		Introduction: "1M keys unless it says otherwise. For keys that tidwall's `Map` does not take, the peer is its `BTreeG`, " +
			"with no locks and a hand-written `less`. A fill inserts every key into an empty map, at random. The bytes " +
			"are after a fill, and include the keys' own.",
		Rows: []Heading{
			dataSet("`[16]byte`, random", WideKeys, "bytes16", million),
			dataSet("Struct of two integers", WideKeys, "series", million),
			dataSet("`time.Time`", WideKeys, "times", million),
			dataSet("Struct of a time and a string", WideKeys, "deadlines", million),
			dataSet("Struct of a name and a counter", WideKeys, "revisions", million),
			dataSet("UUID strings", Strings, "uuid", million),
			dataSet("Strings like `user:000123:cart`", Strings, "ids", million),
			dataSet("508k English words", Strings, "words.txt", 0),
			dataSet("The words as `[]byte`", WideKeys, "words.txt", 0),
			dataSet("114k file paths", Strings, "file_paths.txt", 0),
			{"Two integers, by a comparison function", Figure{Section: Functions, Data: "series", N: million, Ours: measure.NewMap, Peer: measure.BTreeG}},
		},
		Columns: []Heading{
			timeOf("`Get`", "get"), timeOf("`GetBatch`", "batch"), timeOf("Fill", "fill"), timeOf("Scan", "scan"),
			metricOf("Bytes a key", "fill", result.BytesPerKey),
		},
	},
	{
		Title: "Writes and clones", Chart: "writes", Against: "tidwall/btree",
		Introduction: "Uniform `uint64` keys. Both maps clone in constant time, and copy what a later write touches.",
		common:       Figure{Section: Clones, Data: "uniform"},
		Rows: []Heading{
			timeOf("Random inserts", "insert"), timeOf("Ascending inserts", "ascending"),
			timeOf("Random deletes", "delete"), timeOf("`PopMin`", "popmin"),
			timeOf("A `Clone` every 1,000 overwrites", "clone1000"), timeOf("A `Clone` every 100", "clone100"),
			timeOf("A `Clone` every 10", "clone10"), timeOf("A `Clone` before each", "clone1"),
			metricOf("Bytes for a kept clone that differs by one value", "versions", result.BytesPerMap),
		},
		Columns: []Heading{{"10,000 keys", Figure{N: 10 * thousand}}, {"1M keys", Figure{N: million}}},
	},
	{
		Title: "Everyday uses", Chart: "everyday", Against: "tidwall/btree",
		Introduction: "Values are pointers, and a map has up to 10,000 keys, so it stays in the cache. Each small map has its own keys.",
		common:       Figure{Section: Pointers, N: 10 * thousand},
		Rows: []Heading{
			timeOf("`All`", "forward"), timeOf("`Backward`", "backward"),
			timeOf("`All`, calling a function value", "forward-call"), timeOf("`Backward`, calling one", "backward-call"),
			timeOf("Filling maps of 4 keys", "fill4"), timeOf("Filling maps of 20", "fill20"), timeOf("Filling maps of 1,000", "fill1000"),
			timeOf("Emptying maps of 4", "empty4"), timeOf("Emptying maps of 20", "empty20"), timeOf("Emptying maps of 1,000", "empty1000"),
			timeOf("Filling at random", "fill"),
			timeOf("Filling in ascending order", "ascending"), timeOf("Deleting in that order", "drain"),
			timeOf("A `Clone` every 100 overwrites", "clone100"),
		},
		Columns: []Heading{{"Numbers", Figure{Data: "uniform"}}, {"Short strings", Figure{Data: "ids"}}, {"File paths", Figure{Data: "paths"}}},
	},
	{
		Title: "Larger maps of pointers", Chart: "pointers", Against: "tidwall/btree",
		Introduction: "Keys are uniform numbers unless it says otherwise. A fill is in random order, but for the commit times and " +
			"the sets in backquotes, which arrive nearly in order. [All measurements](all.md#hard-orders-of-insertion) has every such set.",
		common: Figure{Section: Pointers, Data: "uniform"},
		Rows: []Heading{
			{"`Set`, 10M keys", Figure{N: 10 * million, Workload: "insert"}},
			{"`Delete`, 10M keys", Figure{N: 10 * million, Workload: "delete"}},
			{"Filling with 1M keys in ascending order", Figure{N: million, Workload: "ascending"}},
			{"Deleting them in that order", Figure{N: million, Workload: "drain"}},
			{"A `Clone` every 100 overwrites, 1M keys", Figure{N: million, Workload: "clone100"}},
			{"A sliding window, cloned every 100 steps", Figure{N: million, Workload: "windowclone100"}},
			{"Filling with 114k real file paths", Figure{Data: "file_paths.txt", Workload: "fill"}},
			{"`Get` among them", Figure{Data: "file_paths.txt", Workload: "fillget"}},
			{"Filling with 508k words, roughly sorted", Figure{Data: "words.txt", Workload: "roughly"}},
			{"Filling with 100k URLs", Figure{Data: "urls", Workload: "fill"}},
			{"Filling with 100k object names", Figure{Data: "objects", Workload: "fill"}},
			{"Filling with 141k real commit times", Figure{Data: "git_commit_ts_arrival_uint64", Workload: "fill"}},
			{"Filling with 100k of `jitter`", Figure{Section: HardOrders, Data: "jitter", N: 100 * thousand, Workload: "fill"}},
			{"Filling with 100k of `sawtooth`", Figure{Section: HardOrders, Data: "sawtooth", N: 100 * thousand, Workload: "fill"}},
			{"Filling with 100k of `sweeps`", Figure{Section: HardOrders, Data: "sweeps", N: 100 * thousand, Workload: "fill"}},
		},
		Columns: []Heading{{Label: "Speed-up"}},
	},
	{
		Title: "Many series at once", Chart: "series", Against: "tidwall/btree",
		Introduction: "300,000 keys, each [a series and a time](../docs/benchmark.md#many-series-at-once), arrive in the order of time. " +
			"Values are pointers. With expiry the map keeps a quarter of the keys, and each insert deletes the oldest.",
		common:  Figure{Section: Series, N: seriesKeys},
		Rows:    seriesRows,
		Columns: []Heading{timeOf("Fill", "fill"), timeOf("With expiry", "expire")},
	},
	{
		Title: "Sets and whole maps", Chart: "sets", Against: "what it replaces",
		Introduction: "1M uniform keys unless it says otherwise. Package `bulk` and `Equal` are against a loop of `Map`'s own methods, " +
			"and `inner.Index` against `slices.BinarySearch`. Two maps each have a random two thirds of the keys, unless one is a clone.",
		common: Figure{Section: Sets, Data: "uniform", Peer: measure.Plain},
		Rows: []Heading{
			{"`Set.Insert`, against tidwall's `Set`", Figure{N: million, Workload: "set-fill", Peer: measure.Tidwall}},
			{"`Set.Insert`, against `Map.Set`", Figure{N: million, Workload: "set-fill"}},
			{"`Set.Contains`, against tidwall's", Figure{N: million, Workload: "set-contains", Peer: measure.Tidwall}},
			{"`Set.Contains`, against `Map.Get`", Figure{N: million, Workload: "set-contains"}},
			{"`bulk.Build` of 10M shuffled keys", Figure{N: 10 * million, Workload: "bulk-build"}},
			{"`bulk.Union`", Figure{N: million, Workload: "union"}},
			{"`bulk.Union` with a map of 1,000 keys", Figure{N: million, Workload: "union-small"}},
			{"`bulk.Intersection`", Figure{N: million, Workload: "intersection"}},
			{"`bulk.Difference`", Figure{N: million, Workload: "difference"}},
			{"`bulk.Diff` of 10M keys, where 10 differ", Figure{N: 10 * million, Workload: "diff"}},
			{"`Equal` of 10M keys and a clone", Figure{N: 10 * million, Workload: "equal"}},
			{"`inner.Index.Search` in 10M keys", Figure{N: 10 * million, Workload: "search", Peer: measure.Slice}},
			{"`inner.Index.Search` in 1.3M OpenStreetMap cells", Figure{Data: "osm_s2cells_uint64", Workload: "search", Peer: measure.Slice}},
			{"`inner.Index.Search` in 1,000 keys", Figure{N: thousand, Workload: "search", Peer: measure.Slice}},
			{"Bytes a key in a `Set`, and in a `Map` of numbers", Figure{N: million, Workload: "set-fill", Metric: result.BytesPerKey}},
		},
		Columns: []Heading{{Label: "Ours against it"}},
	},
	{
		Title: "Goroutines", Chart: "goroutines", Against: "tidwall/btree with a lock",
		Introduction: "`SyncMap` against tidwall's `Map` behind a `sync.RWMutex`, with 10M uniform keys.",
		common:       Figure{Section: Concurrency, Data: "uniform", N: 10 * million},
		Rows: []Heading{
			timeOf("Lookups", "sync-read"), timeOf("95% lookups, 5% inserts", "sync-mix95"),
			timeOf("Half lookups, half inserts", "sync-mix50"), timeOf("Ascending inserts", "sync-ascending"),
			timeOf("Lookups and overwrites of a few hot keys", "sync-zipf"),
		},
		Columns: []Heading{{"1 goroutine", Figure{Goroutines: 1}}, {"2 goroutines", Figure{Goroutines: goroutines}}},
	},
	{
		Title:        "Scaling",
		Introduction: "`SyncMap` on 2 goroutines against itself on 1, with 10M uniform keys.",
		common:       Figure{Section: Concurrency, Data: "uniform", N: 10 * million, Goroutines: goroutines, Peer: measure.Alex, PeerGoroutines: 1},
		Rows: []Heading{
			timeOf("Lookups", "sync-read"), timeOf("Half lookups, half inserts", "sync-mix50"),
			{"The same with pointer values", Figure{Section: Pointers, Workload: "sync-mix50"}},
		},
		Columns: []Heading{{Label: "Speed-up"}},
	},
	{
		Title: "The store", Chart: "store", Against: "each of the other stores",
		Introduction: "The [durable store](../docs/store.md) against [bbolt](https://github.com/etcd-io/bbolt), a B-tree in a file; " +
			"[Pebble](https://github.com/cockroachdb/pebble), a log-structured store; and SQLite, as modernc.org/sqlite. " +
			"Each holds 10M `uint64` keys, has a warm page cache, and syncs every commit.",
		common: Figure{Section: Stores, Data: "uniform", N: 10 * million},
		Rows: []Heading{
			timeOf("`Get`", "store-get"), timeOf("`Get` of an absent key", "store-miss"), timeOf("Scan", "store-scan"),
			timeOf("Inserts, 1,000 to a commit", "store-insert"), timeOf("Overwrites, 1,000 to a commit", "store-replace"),
			{"One insert to a commit", Figure{Workload: "store-commit", Goroutines: 1}},
			{"The same on 16 goroutines", Figure{Workload: "store-commit", Goroutines: durable.Writers}},
			metricOf("Bytes a key on disk, after the inserts", "store-insert", result.BytesPerKey),
		},
		Columns: []Heading{{"bbolt", Figure{Peer: measure.Bolt}}, {"Pebble", Figure{Peer: measure.Pebble}}, {"SQLite", Figure{Peer: measure.SQLite}}},
	},
	{
		Title: "The store as it grows",
		Introduction: "Values of 1 kB, 100 to a commit, with no syncs and 8 MiB for recent writes. The store has 500 MB unless it says " +
			"otherwise, and its work is counted until it is closed. Each figure is ours / the peer's, and lower is better.",
		common: Figure{Section: Growth, Data: measure.Streamed, N: 500 * thousand},
		Rows: []Heading{
			{"Bytes written for each stored, at 50 MB of random keys", Figure{N: 50 * thousand, Workload: "grow-random", Metric: result.Written}},
			metricOf("The same at 500 MB", "grow-random", result.Written),
			metricOf("The same with rising keys", "grow-rising", result.Written),
			metricOf("The slowest commit of random keys", "grow-random", result.Slowest),
			metricOf("A seek past 100,000 deleted keys, over the same seek before", "grow-seek", result.Slowdown),
			metricOf("Bytes on disk for each key left, after deleting 90%", "grow-shrink", result.BytesPerKey),
		},
		Columns: []Heading{{"bbolt", Figure{Peer: measure.Bolt}}, {"Pebble", Figure{Peer: measure.Pebble}}},
	},
	{
		Title: "SQL", Chart: "sql", Against: "an ordinary SQLite table",
		Introduction: "A [learned table](../docs/sql.md) against an ordinary table in the same SQLite, through the same " +
			"statements. Each has one index beside its key, and 5M rows in memory unless it says otherwise. A file has 1M rows " +
			"and a write-ahead log, and syncs every commit.",
		common: Figure{Section: SQL, Data: "uniform", N: 5 * million, Ours: measure.Learned, Peer: measure.Ordinary},
		Rows: []Heading{
			timeOf("Join on the key", "sql-join"), timeOf("Join on the indexed column", "sql-indexjoin"),
			timeOf("`INSERT … SELECT`", "sql-insert"), timeOf("Sum of a column", "sql-scan"),
			timeOf("A query for one row", "sql-get"), timeOf("An `INSERT` of one row", "sql-exec"),
			{"`min` and `max`, of 1M rows", Figure{N: million, Workload: "sql-minmax"}},
			{"Join with no index, of 10,000 rows", Figure{N: million, Workload: "sql-plainjoin"}},
			{"A commit of one row to a file", Figure{N: million, Workload: "sql-commit"}},
			{"A commit of 1,000 rows to a file", Figure{N: million, Workload: "sql-commit1000"}},
			{"Opening a file, and the first query", Figure{N: million, Workload: "sql-open"}},
			metricOf("Bytes a row", "sql-insert", result.BytesPerKey),
		},
		Columns: []Heading{{Label: "Learned table"}},
	},
}
