package vtable

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// defaultBusyTimeout makes the connections of a pool wait for each other. With SQLite's default of
// 0, any two writers would fail at once.
const defaultBusyTimeout = "busy_timeout(5000)"

// source is a data source name, made fit for a pool of connections.
type source struct {
	name     string
	inMemory bool
}

// parseSource adapts a data source name as Open describes.
func parseSource(name string) (source, error) {
	path, query, _ := strings.Cut(name, "?")
	options, err := url.ParseQuery(query)
	if err != nil {
		return source{}, fmt.Errorf("vtable: the options of %s: %w", path, err)
	}
	var inMemory, shared bool
	if file, isURI := strings.CutPrefix(path, "file:"); isURI {
		memdb := options.Get("vfs") == "memdb"
		inMemory = file == "" || file == ":memory:" || options.Get("mode") == "memory" || memdb
		shared = file != "" && options.Get("cache") == "shared" || memdb && strings.HasPrefix(file, "/")
	} else {
		inMemory = path == "" || path == ":memory:"
	}
	// SQLite would give each connection a database of its own. A shared cache,
	// unlike the memdb VFS, lets others read while one connection writes.
	if inMemory && !shared {
		path = "file:learned-" + rand.Text()
		options.Del("vfs")
		options.Set("mode", "memory")
		options.Set("cache", "shared")
	}
	setsTimeout := func(pragma string) bool { return strings.Contains(strings.ToLower(pragma), "busy_timeout") }
	if !options.Has("_busy_timeout") && !options.Has("_timeout") && !slices.ContainsFunc(options["_pragma"], setsTimeout) {
		options.Add("_pragma", defaultBusyTimeout)
	}
	// SQLite reads the options of a URI too, and takes no + for a space.
	return source{path + "?" + strings.ReplaceAll(options.Encode(), "+", "%20"), inMemory}, nil
}
