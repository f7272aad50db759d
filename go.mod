module github.com/alexmap/alexmap

go 1.26.0

// Every version here is forced on those who import the library, so each is the
// oldest that does. Anything else belongs in a nested module: see go.work.
require (
	github.com/anishathalye/porcupine v0.1.4
	github.com/cespare/xxhash/v2 v2.1.2
	github.com/gofrs/flock v0.8.1
	github.com/klauspost/cpuid/v2 v2.2.11
	github.com/stretchr/testify v1.8.0
	golang.org/x/sys v0.30.0
	pgregory.net/rapid v1.2.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)
