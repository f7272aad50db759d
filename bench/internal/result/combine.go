package result

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// cleanCommit drops the mark of a dirty checkout, which writing the results causes.
func cleanCommit(commit string) string {
	return strings.TrimSuffix(strings.TrimSuffix(commit, "-dirty"), "+dirty")
}

// CheckSame returns an error if a later run is on another machine, and so may not share a report.
func (m Machine) CheckSame(later Machine) error {
	describe := func(m Machine) string {
		return fmt.Sprintf("%s, %d cores, %s, %s, kernel %s", m.CPU, m.Cores, m.Platform, m.GoVersion, m.Kernel)
	}
	if was, is := describe(m), describe(later); was != is {
		return fmt.Errorf("the first run was on %s, and this one is on %s", was, is)
	}
	return nil
}

// CheckRepeat returns an error unless the run has the section, measured at the given commit.
func (r Run) CheckRepeat(section, commit string) error {
	at := slices.IndexFunc(r.Cases, func(c Case) bool { return c.Section == section })
	if at < 0 {
		return fmt.Errorf("the first run has no section %q", section)
	}
	if was := cmp.Or(r.Cases[at].Commit, r.Machine.Commit); cleanCommit(was) != cleanCommit(commit) {
		return fmt.Errorf("the first run was on commit %s for %q, and this one is on commit %s", was, section, commit)
	}
	return nil
}

// WithRepeat returns the run with one more repeat.
func (r Run) WithRepeat(later Run) Run {
	r.Repeats = append(slices.Clip(r.Repeats), later)
	return r
}

// WithSections returns the run with some sections replaced by those of a later run. The repeats of
// those sections are dropped.
func (r Run) WithSections(later Run) Run {
	others := func(cases []Case) []Case {
		return slices.DeleteFunc(slices.Clone(cases), func(c Case) bool {
			return slices.ContainsFunc(later.Cases, func(fresh Case) bool { return fresh.Section == c.Section })
		})
	}
	whole := Run{Machine: later.Machine}
	for _, c := range others(r.Cases) {
		c.Commit = cmp.Or(c.Commit, r.Machine.Commit)
		if cleanCommit(c.Commit) == cleanCommit(later.Machine.Commit) {
			c.Commit = ""
		}
		whole.Cases = append(whole.Cases, c)
	}
	whole.Cases = append(whole.Cases, later.Cases...)
	for _, repeat := range r.Repeats {
		repeat.Cases = others(repeat.Cases)
		if len(repeat.Cases) > 0 {
			whole.Repeats = append(whole.Repeats, repeat)
		}
	}
	return whole
}
