package cli

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/dataset"
	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/report"
)

// A menu is the names that a flag accepts. groups[i] is the group of names[i], or empty.
type menu struct {
	flag          string
	names, groups []string
}

func (m *menu) add(name, group string) {
	m.names = append(m.names, name)
	m.groups = append(m.groups, group)
}

func dataMenu() menu {
	m := menu{flag: "data"}
	for _, generator := range dataset.Generators {
		m.add(generator.Name, generator.Group)
	}
	return m
}

func workloadMenu() menu {
	m := menu{flag: "workloads"}
	for _, workload := range measure.Workloads() {
		m.add(workload.Name, workload.Group)
	}
	return m
}

func implementationMenu() menu {
	m := menu{flag: "impl"}
	for _, impl := range measure.Implementations() {
		m.add(impl.Name, impl.Group)
	}
	return m
}

func sectionMenu() menu {
	m := menu{flag: "sections"}
	for _, section := range plan.Sections {
		m.add(section.Name, "all")
	}
	return m
}

// choose expands a list of names and groups, keeping its order and dropping repeats.
func (m menu) choose(list string) ([]string, error) {
	var chosen []string
	for word := range strings.SplitSeq(list, ",") {
		word = strings.TrimSpace(word)
		known := false
		for i, name := range m.names {
			if word == "" || word != name && word != m.groups[i] && word != "all" {
				continue
			}
			known = true
			if !slices.Contains(chosen, name) {
				chosen = append(chosen, name)
			}
		}
		if !known {
			return nil, fmt.Errorf("-%s: %q is not one of the choices on this machine:\n%s", m.flag, word, m.describe())
		}
	}
	return chosen, nil
}

// describe lists the names, a group a line.
func (m menu) describe() string {
	var lines []string
	lineOf := map[string]int{}
	for i, name := range m.names {
		group := m.groups[i]
		at, begun := lineOf[group]
		switch {
		case group == "":
			lines = append(lines, "  "+name)
		case begun:
			lines[at] += ", " + name
		default:
			lineOf[group] = len(lines)
			lines = append(lines, "  "+group+": "+name)
		}
	}
	return report.Wrap(strings.Join(lines, "\n"), 4)
}

var (
	sizePattern = regexp.MustCompile(`^([1-9][0-9_]*|[0-9]+\.[0-9]+)([kmg]?)$`)
	sizeUnits   = map[string]int64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
)

func parseSizes(list string) ([]int, error) {
	var sizes []int
	for word := range strings.SplitSeq(list, ",") {
		size, ok := parseSize(strings.TrimSpace(word))
		if !ok {
			return nil, fmt.Errorf("-n: %q is not a size: want a whole number of keys from 1 to 2G, such as 1000, 250k or 1.5M; commas separate sizes", word)
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// parseSize reads a size such as 1.5M, exactly. It must be a whole number from 1 to MaxKeys.
func parseSize(word string) (int, bool) {
	parts := sizePattern.FindStringSubmatch(strings.ToLower(word))
	if parts == nil {
		return 0, false
	}
	size, ok := new(big.Rat).SetString(parts[1])
	if !ok {
		return 0, false
	}
	size.Mul(size, big.NewRat(sizeUnits[parts[2]], 1))
	inRange := size.Sign() > 0 && size.Cmp(big.NewRat(measure.MaxKeys, 1)) <= 0
	return int(size.Num().Int64()), inRange && size.IsInt()
}
