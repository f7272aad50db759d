module github.com/alexmap/alexmap/alex/vtable

go 1.26.0

require (
	github.com/cespare/xxhash/v2 v2.1.2
	github.com/stretchr/testify v1.12.1
	modernc.org/libc v1.80.1
	modernc.org/sqlite v1.63.0
)

require github.com/klauspost/cpuid/v2 v2.2.11 // indirect

require (
	github.com/dustin/go-humanize v1.1.0 // indirect
	github.com/gofrs/flock v0.13.2 // indirect
	github.com/google/uuid v1.6.0 // indirect
	github.com/mattn/go-isatty v0.0.24 // indirect
	github.com/ncruces/go-strftime v1.1.0 // indirect
	github.com/remyoudompheng/bigfft v0.0.0-20230129092748-24d4a6f8daec // indirect
	github.com/alexmap/alexmap v0.0.0-20261225015416-605b60d3eda0
	go.yaml.in/yaml/v3 v3.0.5 // indirect
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
	modernc.org/mathutil v1.7.1 // indirect
	modernc.org/memory v1.12.1 // indirect
)
