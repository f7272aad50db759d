package stack

import (
	"slices"

	"github.com/alexmap/alexmap/alex/internal/format"
)

const (
	// A level is compacted with those above it once they weigh 1/growth as much. A greater
	// number would leave reads fewer levels, and write more.
	growth = 2
	// Past maxRuns, the lightest window of neighboring runs is compacted even if it is one
	// level. That bounds the open files and the manifest.
	maxRuns = 256
	window  = 16
	// maxHiddenBytes bounds the heap for deleted ranges, which only a compaction drops.
	maxHiddenBytes = 4 << 20
	// idleWeight is too little waste to be worth a compaction.
	idleWeight = 16 << 10
)

// A Policy says which compactions are wanted. All its sizes are weights.
type Policy struct {
	MaxWaste int64   // with more waste than this, everything is compacted
	Small    int64   // a lighter run is not worth files of its own
	Ceiling  int64   // no compaction may write more
	Room     int64   // the most Overlap for a compaction that only keeps the levels few
	Busy     []*Plan // the compactions under way
}

// A Plan is a compaction: neighboring runs whose entries are to be written again, less
// those that no read can see.
type Plan struct {
	Weight int64 // the most that it writes
	Whole  bool  // it takes every run
	// Overlap is about the most that lies on the disk twice at a time. An input table is
	// removed once its last key has been copied, so that is one table of each level.
	Overlap int64

	inputs  map[runID]bool // never changes
	outputs map[runID]bool // grows with each [Plan.Installed]
}

func (p *Plan) takes(r SortedRun) bool { return p.inputs[r.id] }

// Installed records that some of the plan's output is in the stack, so that no other plan
// takes it. The caller must keep it from overlapping a call of [Stack.Next].
func (p *Plan) Installed(output Output) {
	for _, run := range output {
		p.outputs[run.id] = true
	}
}

// Whole returns the plan that compacts every run.
func (s *Stack) Whole() *Plan { return s.plan(0, len(s.runs)) }

// plan returns the plan that compacts s.runs[from:to].
func (s *Stack) plan(from, to int) *Plan {
	runs := s.runs[from:to]
	p := &Plan{Weight: weightOf(runs...), Whole: len(runs) == len(s.runs), inputs: map[runID]bool{}, outputs: map[runID]bool{}}
	if p.Whole {
		p.Weight = s.Weight
	}
	for _, level := range levelsOf(runs, 0) {
		var heaviest int64
		for _, run := range level {
			p.inputs[run.id] = true
			heaviest = max(heaviest, weightOf(run))
		}
		p.Overlap += heaviest
	}
	return p
}

// inputsOf returns where the inputs of a plan lie in s.runs, or 0, 0 if none is left.
func (s *Stack) inputsOf(p *Plan) (first, end int) {
	first = max(slices.IndexFunc(s.runs, p.takes), 0)
	end = first
	for end < len(s.runs) && p.takes(s.runs[end]) {
		end++
	}
	return first, end
}

// Remaining returns what a plan still has to copy, as a stack for the caller to release,
// and the chains that are older than that. Nothing keeps those open, so they serve only
// [MayHold]. Holding all of s would keep on the disk what other compactions have replaced.
func (s *Stack) Remaining(p *Plan) (inputs *Stack, older []Chain) {
	first, end := s.inputsOf(p)
	return newStack(s.runs[first:end], 0, 0), chainsOf(s.runs[:first])
}

// WeightBelow returns the weight of the chains' tables whose keys are all below key.
func WeightBelow(chains []Chain, key format.Point) (weight int64) {
	for _, c := range chains {
		for _, t := range c[:c.Find(key)] {
			weight += t.Weight
		}
	}
	return weight
}

// Waste returns the weight in the tables that no read can see, once the live entries have
// grown by some weight that is not in the tables yet.
func (s *Stack) Waste(growth int64) int64 { return s.Totals.Weight - max(s.Weight+growth, 0) }

// Wasteful reports whether the waste, after some growth, is well above maxWaste.
func (s *Stack) Wasteful(maxWaste, growth int64) bool { return s.Waste(growth) > maxWaste+idleWeight }

// Next returns a compaction that is due, or nil.
func (s *Stack) Next(p Policy) *Plan {
	isBusy := func(r SortedRun) bool {
		return slices.ContainsFunc(p.Busy, func(b *Plan) bool { return b.takes(r) || b.outputs[r.id] })
	}
	wholeIsDue := s.Wasteful(p.MaxWaste, 0) || s.Totals.hiddenBytes > maxHiddenBytes
	if wholeIsDue && s.Weight <= p.Ceiling {
		if len(p.Busy) == 0 {
			return s.Whole()
		}
		if !isBusy(s.runs[0]) {
			return nil // the compactions under way are the smaller ones, so let them end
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

// nextAmong returns a compaction that is due among s.runs[from:to], or nil. It takes the
// oldest level that is too light beside the newer ones, and all of those.
func (s *Stack) nextAmong(from, to int, p Policy) *Plan {
	first := from
	total := weightOf(s.runs[from:to]...) // of the level at first, and the newer ones
	for _, level := range levelsOf(s.runs[from:to], p.Small) {
		weight := weightOf(level...)
		isNewest := first+len(level) == to
		if !isNewest && (total-weight)*growth >= weight && total <= p.Ceiling {
			if plan := s.plan(first, to); plan.Whole || plan.Overlap <= p.Room {
				return plan
			}
		}
		first += len(level)
		total -= weight
	}
	// Beside a compaction under way, the lightest runs may be the busy ones.
	if len(s.runs) <= maxRuns || len(p.Busy) > 0 {
		return nil
	}
	lightest, least := -1, p.Ceiling
	for i := from; i+window <= to; i++ {
		if weight := weightOf(s.runs[i : i+window]...); weight < least {
			lightest, least = i, weight
		}
	}
	if lightest < 0 {
		return nil
	}
	return s.plan(lightest, lightest+window)
}
