package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// noise is the ratio from which a loss may be chance.
const noise = 0.9

// A loss is a figure in which a peer did better than we did.
type loss struct {
	in   result.Case
	row  result.Row
	peer string
	samples
}

// lossesOf returns a run's losses, in the order of its cases.
func lossesOf(run result.Run) (losses []loss) {
	for _, c := range run.Cases {
		for _, row := range c.Rows {
			for _, name := range c.Contenders {
				if peer, _ := measure.FindContender(name); peer.Ours {
					continue
				}
				s := samplesOf(run, plan.Figure{
					Section: c.Section, Data: c.Data, N: c.Keys,
					Workload: row.Workload, Goroutines: row.Goroutines, Metric: row.Metric, Ours: baseOf(c, row), Peer: name,
				})
				if len(s) > 0 && s.ratio() < 1 {
					losses = append(losses, loss{c, row, name, s})
				}
			}
		}
	}
	return losses
}

// exceedsNoise reports whether the peer won clearly, and in every round of every run.
func (l loss) exceedsNoise() bool {
	for _, s := range l.samples {
		for round := range min(len(s.ours.Rounds), len(s.peer.Rounds)) {
			if s.peer.Rounds[round] >= s.ours.Rounds[round] {
				return false
			}
		}
	}
	return l.ratio() < noise
}

func (l loss) what() string {
	if l.row.Metric == result.Time {
		return rowTitle(l.row)
	}
	return rowTitle(l.row) + " " + string(l.row.Metric)
}

// grouped divides losses by a key, in the order in which the keys first appear.
func grouped(losses []loss, key func(loss) string) (groups [][]loss) {
	for _, l := range losses {
		at := slices.IndexFunc(groups, func(group []loss) bool { return key(group[0]) == key(l) })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], l)
	}
	return groups
}

func byPeer(l loss) string { return l.peer }

// mainLosses has a row for each workload in which a peer beat us by more than the noise.
func mainLosses(run result.Run) []string {
	losses := slices.DeleteFunc(lossesOf(run), func(l loss) bool { return !l.exceedsNoise() })
	if len(losses) == 0 {
		return []string{"## Losses", "None exceeds the noise."}
	}
	t := table{labels: 3, rows: [][]string{{"Peer", "Workload", "Keys", "At worst"}}}
	for _, toPeer := range grouped(losses, byPeer) {
		for _, alike := range grouped(toPeer, loss.what) {
			worst := slices.MinFunc(alike, func(a, b loss) int { return cmp.Compare(a.ratio(), b.ratio()) })
			t.rows = append(t.rows, []string{worst.peer, worst.what(), Title(worst.in.Data, worst.in.Keys), times(worst.ratio())})
		}
	}
	return []string{"## Losses", fmt.Sprintf("Those below %s, in which the peer won every round.", times(noise)), t.markdown()}
}

// allLosses has a table for each peer that beat us.
func allLosses(run result.Run) []string {
	blocks := []string{"## Every loss", "Each figure in which a peer did better, however slightly, as a multiple of ours."}
	for _, toPeer := range grouped(lossesOf(run), byPeer) {
		t := table{labels: 2, rows: [][]string{{"keys", "lost"}}}
		for _, inCase := range grouped(toPeer, func(l loss) string { return caseTitle(l.in) }) {
			var lost []string
			for _, l := range inCase {
				lost = append(lost, l.what()+" "+times(l.ratio()))
			}
			t.rows = append(t.rows, []string{markdownTitle(inCase[0].in), strings.Join(lost, "; ")})
		}
		blocks = append(blocks, "### To "+toPeer[0].peer, t.markdown())
	}
	if len(blocks) == 2 {
		blocks[1] = "No peer did better in any figure."
	}
	return blocks
}
