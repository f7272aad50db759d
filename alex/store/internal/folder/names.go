package folder

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	manifestName = "alex.manifest"
	// nextName holds a manifest until it is renamed.
	nextName = "alex.next"
	// creatingName holds the first manifest. It is there before any other file of
	// the store, which tells a creation cut short from a lost manifest.
	creatingName = "alex.creating"
	lockName     = "alex.lock"
	reserveName  = "alex.reserve"

	entriesSuffix    = ".alex"
	tombstonesSuffix = ".gone"
	filterSuffix     = ".filter"
	logSuffix        = ".log"
)

var suffixes = []string{entriesSuffix, tombstonesSuffix, filterSuffix, logSuffix}

// name returns the name of a numbered file. Part of the store's id is in it, so that
// no file of the user's can be taken for it.
func (m *manifest) name(number uint64, suffix string) string {
	return fmt.Sprintf("%06d-%08x%s", number, uint32(m.id), suffix)
}

func nameInVersion1(number uint64, suffix string) string {
	return fmt.Sprintf("%06d%s", number, suffix)
}

func (m *manifest) logName(number uint64) string {
	if m.version == 1 {
		return nameInVersion1(number, logSuffix)
	}
	return m.name(number, logSuffix)
}

// tableNames returns the names of a table's two files.
func (m *manifest) tableNames(t *Table) (file, filter string) {
	name, suffix := m.name, entriesSuffix
	if t.Number == m.generation { // the table of version 1 keeps its name through an upgrade
		name = nameInVersion1
	}
	if t.Tombstones {
		suffix = tombstonesSuffix
	}
	return name(t.Number, suffix), name(t.Number, filterSuffix)
}

// names returns the numbered files that are the store.
func (m *manifest) names() map[string]bool {
	names := map[string]bool{m.logName(m.log): true, m.logName(m.log + 1): true}
	for t := range m.tables() {
		file, filter := m.tableNames(t)
		names[file], names[filter] = true, t.Filter.Size > 0
	}
	return names
}

// canHaveWritten reports whether the store can have left a file behind, and so may remove it.
func (m *manifest) canHaveWritten(name string) bool {
	number, _, suffix := parseName(name)
	isTemporary := name == nextName || name == creatingName
	isNumbered := number > 0 && name == m.name(number, suffix)
	return isTemporary || isNumbered || m.generation > 0 && isOfVersion1(name, m.generation)
}

// isOfVersion1 reports whether version 1 can have written a file by some generation.
// Its flush writes the next generation, and the log after that.
func isOfVersion1(name string, generation uint64) bool {
	number, _, suffix := parseName(name)
	if suffix == logSuffix {
		generation++
	}
	return number > 0 && number <= generation+1 && suffix != tombstonesSuffix && name == nameInVersion1(number, suffix)
}

// isOfCreation reports whether a creation that was cut short can have left a file.
func isOfCreation(name string) bool {
	number, id, _ := parseName(name)
	m := manifest{id: id}
	return name == creatingName || isOfVersion1(name, 0) || (number == 1 || number == 2) && name == m.name(number, logSuffix)
}

// parseName splits the name of a numbered file into its parts. For any other name the
// number is 0.
func parseName(name string) (number, id uint64, suffix string) {
	stem, extension, _ := strings.Cut(name, ".")
	digits, hex, _ := strings.Cut(stem, "-")
	number, err := strconv.ParseUint(digits, 10, 64)
	suffix = "." + extension
	if err != nil || !slices.Contains(suffixes, suffix) {
		return 0, 0, ""
	}
	id, _ = strconv.ParseUint(hex, 16, 32) // callers compare the whole name
	return number, id, suffix
}
