package report

import (
	"slices"

	"github.com/alexmap/alexmap/bench/internal/result"
)

// realSets gives each real key set's file name, contents, source and licence.
var realSets = [][]string{
	{"genome_snp_uint64", "Positions of genetic markers along the joined chromosomes of GRCh38", "The genetic maps of odelaneau/GLIMPSE", "MIT"},
	{"osm_s2cells_uint64", "The map nodes of 30 town-sized areas, as S2 cell ids", "© OpenStreetMap contributors", "ODbL 1.0"},
	{"geo_morton_uint64", "Places of postcodes and cities, as 64-bit Z-order codes", "GeoNames", "CC BY 4.0"},
	{"geo_longitudes_float64", "The longitudes of those places", "GeoNames", "CC BY 4.0"},
	{"git_commit_ts_arrival_uint64", "When each commit was authored, in the order of the history", "rails/rails", "MIT"},
	{"words.txt", "An English word list", "SCOWL, as packaged in Debian's wamerican-insane", "SCOWL's own terms"},
	{"file_paths.txt", "The long, much alike paths of a source tree", "microsoftgraph/msgraph-beta-sdk-java", "MIT"},
}

// credits returns the Markdown that credits the real key sets which a run used.
func credits(run result.Run) []string {
	t := table{labels: 4, rows: [][]string{{"file", "keys", "derived from", "licence"}}}
	for _, set := range realSets {
		if slices.ContainsFunc(run.Cases, func(c result.Case) bool { return c.Data == set[0] }) {
			t.rows = append(t.rows, set)
		}
	}
	if len(t.rows) == 1 {
		return nil
	}
	return []string{
		"## The real key sets",
		"The repository holds none of these files, but says [how to rebuild them](../docs/real-keys.md).",
		t.markdown(),
	}
}
