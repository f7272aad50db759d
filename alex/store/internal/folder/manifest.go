package folder

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/alexmap/alexmap/alex/internal/format"
)

const (
	manifestName = "alex.manifest"
	// nextName holds a manifest until it is renamed.
	nextName = "alex.next"
	// creatingName holds the first manifest. It is there before any other file of
	// the store, which tells a creation cut short from a lost manifest.
	creatingName = "alex.creating"
	lockName     = "alex.lock"

	magic   = "\x89ALEXS\r\n"
	version = 1
	// The prefix is the magic, the version and their checksum, in every version.
	prefixSize = len(magic) + 4 + 4
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func baseName(generation uint64) string   { return fmt.Sprintf("%06d.alex", generation) }
func filterName(generation uint64) string { return fmt.Sprintf("%06d.filter", generation) }
func logName(generation uint64) string    { return fmt.Sprintf("%06d.log", generation) }

// canHaveWritten reports whether a store at a generation can have left a file behind,
// and so may remove it. A rebuild stages the next generation, and the log after that.
func canHaveWritten(name string, generation uint64) bool {
	digits, _, _ := strings.Cut(name, ".")
	n, err := strconv.ParseUint(digits, 10, 64)
	if err != nil || n == 0 {
		return name == nextName || name == creatingName
	}
	return n <= generation+2 && name == logName(n) || n <= generation+1 && (name == baseName(n) || name == filterName(n))
}

// A Stamp identifies a base or a filter. Each ends in a checksum that vouches for
// all the rest.
type Stamp struct {
	Size     int64 // 0 if there is no such file
	Checksum uint32
}

// A Generation is a base and its filter.
type Generation struct {
	Number       uint64
	Base, Filter Stamp
}

// A manifest says which files are the store: those of its generation, and the
// logs with that number and the next.
type manifest struct {
	ID uint64 // random
	Generation
	LogEnds [2]int64 // after a clean close; otherwise 0
}

func (m manifest) closed() bool { return m.LogEnds != [2]int64{} }

// idOf returns the number that ties a log or a filter to its store and its name.
func (m manifest) idOf(generation uint64) uint64 { return m.ID + generation*0x9E3779B97F4A7C15 }

func (m manifest) names() []string {
	names := []string{baseName(m.Number), logName(m.Number), logName(m.Number + 1)}
	if m.Filter.Size > 0 {
		names = append(names, filterName(m.Number))
	}
	return names
}

func appendChecksum(data []byte) []byte {
	return little.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

func endsInChecksum(data []byte) bool {
	body := len(data) - 4
	return crc32.Checksum(data[:body], castagnoli) == little.Uint32(data[body:])
}

func (m manifest) encode() []byte {
	data := appendChecksum(little.AppendUint32([]byte(magic), version))
	data, _ = binary.Append(data, little, m) // it fails only on a type with no fixed size
	return appendChecksum(data)
}

func parseManifest(data []byte) (m manifest, err error) {
	if len(data) < prefixSize || string(data[:len(magic)]) != magic || !endsInChecksum(data[:prefixSize]) {
		return m, corruptf("%s is damaged", manifestName)
	}
	v := little.Uint32(data[len(magic):])
	if v > version {
		return m, fmt.Errorf("%w: the store is version %d, and this library reads up to %d", format.ErrVersion, v, version)
	}
	if v == 0 || len(data) != prefixSize+binary.Size(m)+4 || !endsInChecksum(data) {
		return m, corruptf("%s is damaged", manifestName)
	}
	_, err = binary.Decode(data[prefixSize:], little, &m)
	return m, err
}

func corruptf(message string, args ...any) error {
	return fmt.Errorf("%w: %s", format.ErrCorrupt, fmt.Sprintf(message, args...))
}
