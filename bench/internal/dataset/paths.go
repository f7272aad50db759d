package dataset

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

var nouns = strings.Fields("api auth build cache client common config core data docs internal lib model net parser " +
	"plugins runtime server source storage test tools util vendor")

// noun draws a word. It favours the first ones, so that some folders are far larger than others.
func noun(rng *rand.Rand) string { return pickSkewed(nouns, rng) }

// filePath returns a path in a tree of uneven depth, in which 400 files share a project and about
// 12 a folder.
func filePath(i int, rng *rand.Rand) string {
	const perProject, perFolder = 400, 12
	project := rand.New(rand.NewPCG(1, uint64(i/perProject)))
	folder := rand.New(rand.NewPCG(2, uint64(i/perFolder)))
	path := fmt.Sprintf("/home/build/workspace/modules/%s/%s-%s@v1.%d.0", noun(project), noun(project), noun(project), i/perProject)
	for range 1 + folder.IntN(5) {
		path += "/" + noun(folder)
	}
	return fmt.Sprintf("%s/%s_%s%d.go", path, noun(rng), noun(rng), i%perProject)
}

// pageURL returns a URL on one of about 200 sites of uneven size.
func pageURL(i int, rng *rand.Rand) string {
	return fmt.Sprintf("https://www.%s-%s.example.com/%s/%s/articles/%s-%s?id=%d",
		noun(rng), nouns[rng.IntN(8)], noun(rng), nouns[rng.IntN(4)], noun(rng), noun(rng), i)
}

// objectName returns the name of a file in an object store, where each of 8 tables gains 50 files
// an hour.
func objectName(i int, rng *rand.Rand) string {
	const parts, tables = 50, 8
	hour := epoch.Add(time.Duration(i/parts/tables) * time.Hour)
	return fmt.Sprintf("warehouse/production/events/%s/%s/part-%05d-%08x.snappy.parquet",
		nouns[i/parts%tables], hour.Format("year=2006/month=01/day=02/hour=15"), i%parts, rng.Uint32())
}
