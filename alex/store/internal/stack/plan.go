package stack

import "slices"

const (
	// A level is merged with those above it once they weigh 1/growth as much. A greater
	// number would leave reads fewer levels, and write more.
	growth = 2
	// Past maxRuns, the lightest window of neighbors is merged even if it is one level.
	// That bounds the open files and the manifest.
	maxRuns = 256
	window  = 16
	// maxHiddenBytes bounds the heap for deleted ranges, which only a merge drops.
	maxHiddenBytes = 4 << 20
	// idleWeight is too little to be worth a merge.
	idleWeight = 16 << 10
)

// A Plan is neighboring runs to merge.
type Plan struct {
	Stack *Stack
	// Inputs and Older are the chains of those runs, and of the ones below.
	Inputs, Older []Chain
	Weight        int64 // that the merger may have

	oldest, newest int // ages
	whole          bool
}

func (p *Plan) takes(r SortedRun) bool { return p.oldest <= r.age && r.age <= p.newest }

// Whole returns the plan that merges every run.
func (s *Stack) Whole() *Plan {
	return &Plan{Stack: s, Inputs: s.Chains, Weight: s.Weight, newest: s.nextAge - 1, whole: true}
}

func (s *Stack) plan(from, to int) *Plan {
	if from == 0 && to == len(s.runs) {
		return s.Whole()
	}
	runs := s.runs[from:to]
	return &Plan{
		Stack: s, Inputs: chainsOf(runs), Older: chainsOf(s.runs[:from]), Weight: weightOf(runs...),
		oldest: runs[0].age, newest: runs[len(runs)-1].age,
	}
}

// A Policy says which merges are wanted.
type Policy struct {
	Waste   float64 // the weight that no read can see, over the weight that reads can
	Small   int64   // a lighter run is not worth files of its own
	Ceiling int64   // no merger may weigh more
	Busy    []*Plan // under way
}

// Wasteful reports whether too much of s could not be seen, after some growth.
func (s *Stack) Wasteful(waste float64, growth int64) bool {
	return float64(s.Totals.weight) > (1+waste)*float64(max(s.Weight+growth, 0))+idleWeight
}

// Next returns a merge that is due, or nil.
func (s *Stack) Next(p Policy) *Plan {
	isBusy := func(r SortedRun) bool { return slices.ContainsFunc(p.Busy, func(b *Plan) bool { return b.takes(r) }) }
	if (s.Wasteful(p.Waste, 0) || s.Totals.hiddenBytes > maxHiddenBytes) && s.Weight <= p.Ceiling {
		if len(p.Busy) == 0 {
			return s.Whole()
		}
		if !isBusy(s.runs[0]) {
			return nil // the merges under way are the smaller ones, so let them end
		}
	}
	for from := 0; from < len(s.runs); from++ {
		to := from
		for to < len(s.runs) && !isBusy(s.runs[to]) {
			to++
		}
		if plan := s.nextAmong(from, to, p); plan != nil {
			return plan
		}
		from = to
	}
	return nil
}

func (s *Stack) nextAmong(from, to int, p Policy) *Plan {
	first, rest := from, weightOf(s.runs[from:to]...)
	for _, level := range levelsOf(s.runs[from:to], p.Small) {
		weight := weightOf(level...)
		if first+len(level) < to && (rest-weight)*growth >= weight && rest <= p.Ceiling {
			return s.plan(first, to)
		}
		first, rest = first+len(level), rest-weight
	}
	if len(s.runs) <= maxRuns {
		return nil
	}
	lightest, least := -1, p.Ceiling
	for i := from; i+window <= to; i++ {
		if weight := weightOf(s.runs[i : i+window]...); weight < least {
			lightest, least = i, weight
		}
	}
	// Beside a merge under way, the lightest runs may be the busy ones.
	if lightest < 0 || len(p.Busy) > 0 {
		return nil
	}
	return s.plan(lightest, lightest+window)
}
