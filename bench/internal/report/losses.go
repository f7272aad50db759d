package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// noise is the ratio at or above which a loss may be due to chance.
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
			for _, name := range c.Implementations {
				if peer, _ := measure.FindImplementation(name); peer.Ours {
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
			at = len(groups)
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], l)
	}
	return groups
}

func byPeer(l loss) string { return l.peer }

// peerNames are the first page's names for the implementations.
var peerNames = map[string]string{
	measure.Tidwall: "tidwall/btree", measure.BTreeG: "tidwall/btree", measure.Google: "google/btree",
	measure.Builtin: "The built-in map", measure.Slice: "A sorted slice", measure.RMI: "A read-only learned index",
	measure.SQLite: "SQLite", measure.Pebble: "Pebble", measure.Ordinary: "An ordinary table", measure.Plain: "A loop on a `Map`",
}

func (l loss) peerName() string { return cmp.Or(peerNames[l.peer], l.peer) }

// cost says in plain words what was lost.
func (l loss) cost() string {
	switch l.row.Metric {
	case result.Time, result.P50, result.Slowdown:
		return "Time"
	case result.P99, result.P999, result.Slowest:
		return "Slowest calls"
	case result.Written:
		return "Bytes written"
	default:
		return "Memory"
	}
}

// kind groups the losses that share a line of the first page: by what was lost and, against
// tidwall/btree, by the group of the workload too.
func (l loss) kind() string {
	var workload measure.Workload
	if l.peerName() == peerNames[measure.Tidwall] {
		workload, _ = measure.FindWorkload(l.row.Workload)
	}
	return workload.Group + " " + l.cost()
}

// mainLosses returns a table of the worst loss of each kind, among those that exceed the noise.
func mainLosses(run result.Run) []string {
	const heading = "## Losses"
	losses := slices.DeleteFunc(lossesOf(run), func(l loss) bool { return !l.exceedsNoise() })
	if len(losses) == 0 {
		return []string{heading, "None exceeds the noise."}
	}
	peers := grouped(losses, loss.peerName)
	slices.SortStableFunc(peers, func(a, b []loss) int { return len(b) - len(a) })
	t := table{labels: 4, rows: [][]string{{"Peer", "Lost in", "Worst workload", "Keys", "Ratio", "Losses"}}}
	for _, toPeer := range peers {
		name := toPeer[0].peerName()
		for _, alike := range grouped(toPeer, loss.kind) {
			worst := slices.MinFunc(alike, func(a, b loss) int { return cmp.Compare(a.ratio(), b.ratio()) })
			about := worst.row.Workload
			if workload, known := measure.FindWorkload(about); known {
				about, _, _ = strings.Cut(workload.About, ";")
			}
			t.rows = append(t.rows, []string{
				name, worst.cost(), about, size(worst.in.Keys) + " `" + worst.in.Data + "`", times(worst.ratio()), strconv.Itoa(len(alike)),
			})
			name = ""
		}
	}
	return []string{
		heading,
		fmt.Sprintf("The ratio is the peer's time or bytes over ours. A loss exceeds the noise if that is below %s, and the peer "+
			"won every round. Each line counts such losses of one kind and shows the worst, which may be from a single run. See [every loss](%s#every-loss), and "+
			"[what the keys are](../docs/benchmark.md#data-sets).", times(noise), detailsFile),
		t.markdown(),
	}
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
