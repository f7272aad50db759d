package report

import (
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alexmap/alexmap/bench/internal/keytype"
	"github.com/alexmap/alexmap/bench/internal/loop"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// The limits on what a panel draws, which keep a picture small whatever the number of keys.
const (
	mostPoints    = 250 // in the curve of the keys
	mostLines     = 120 // leaves that are drawn one by one
	mostSteps     = 100 // in the plot of errors
	closeUpLeaves = 6   // in the middle panel
)

var (
	keysStyle  = draw.LineStyle{Color: color.Gray{195}, Width: 5}
	leafStyles = [2]draw.LineStyle{{Color: seriesStyles[0].Color, Width: 1.5}, {Color: seriesStyles[2].Color, Width: 1.5}}
	meanStyle  = draw.LineStyle{Color: color.Black, Width: 1.5}
	worstStyle = draw.LineStyle{Color: seriesStyles[4].Color, Width: 1}
)

// A LeafPicture shows how maps have learned their keys, in a row of panels for each.
type LeafPicture struct {
	titles []string
	rows   [][]*plot.Plot
}

// Add draws the leaves of a map of the given keys, and returns a sentence that sums them up.
func (p *LeafPicture) Add(data string, keys loop.List, leaves []result.Leaf) string {
	// Leaf i has the ranks from starts[i] up to starts[i+1].
	starts := []int{0}
	errorSum := 0.0
	worst := 0
	for i, leaf := range leaves {
		starts = append(starts, starts[i]+leaf.Len)
		errorSum = errorSum + leaf.MeanError*float64(leaf.Len)
		worst = max(worst, leaf.MaxError)
	}
	middle, _ := slices.BinarySearch(starts, keys.Len()/2)
	first := max(min(middle-closeUpLeaves/2, len(leaves)-closeUpLeaves), 0)
	closeUp := starts[first:min(first+closeUpLeaves+1, len(starts))]

	title := fmt.Sprintf("%s in %s. A key is %s slots from its prediction on average, and %s at most.",
		Title(escapeAndShorten(data), keys.Len()), countOfLeaves(len(leaves)), figure(errorSum/float64(keys.Len())), size(worst))
	p.titles = append(p.titles, title)
	p.rows = append(p.rows, []*plot.Plot{
		plotLines("All the keys", keys, starts),
		plotLines(countOfLeaves(len(closeUp)-1)+" at the median key", keys, closeUp),
		plotErrors(leaves, starts),
	})
	return title
}

// Save writes the picture as SVG.
func (p *LeafPicture) Save(path string) error {
	const rowHeight, titleHeight, legendHeight = 2.9 * vg.Inch, 0.3 * vg.Inch, 0.25 * vg.Inch
	return saveSVG(path, vg.Length(len(p.rows))*rowHeight+legendHeight+2*chartMargin, func(page draw.Canvas) {
		rows := draw.Tiles{Rows: len(p.rows), Cols: 1, PadBottom: legendHeight}
		for i, panels := range p.rows {
			row := rows.At(page, 0, i)
			style := panels[0].Title.TextStyle
			style.Font.Size, style.XAlign = 11, draw.XLeft
			row.FillText(style, vg.Point{X: row.Min.X, Y: row.Max.Y}, p.titles[i])
			columns := draw.Tiles{Rows: 1, Cols: len(panels), PadTop: titleHeight, PadBottom: chartMargin, PadX: chartMargin}
			for column, panel := range panels {
				drawLabelled(panel, columns.At(row, column, 0))
			}
		}
		drawLeafLegend(draw.Crop(page, 0, 0, 0, legendHeight-page.Size().Y))
	})
}

func drawLeafLegend(c draw.Canvas) {
	entries := []struct {
		label string
		style draw.LineStyle
	}{
		{"the keys", keysStyle}, {"a leaf, end to end", leafStyles[0]}, {"the next leaf", leafStyles[1]},
		{"mean error", meanStyle}, {"greatest error", worstStyle},
	}
	for i, entry := range entries {
		legend := newPlot("").Legend
		legend.Left = true
		legend.Add(entry.label, &plotter.Line{LineStyle: entry.style})
		legend.Draw(draw.Tiles{Rows: 1, Cols: len(entries)}.At(c, i, 0))
	}
}

// plotLines draws rank against key for some consecutive leaves, and a straight line across each.
// starts has each leaf's first rank, and then the end of the last.
func plotLines(title string, keys loop.List, starts []int) *plot.Plot {
	first := starts[0]
	last := starts[len(starts)-1] - 1
	position := keytype.Scale(keys.Item(first), keys.Item(last))
	through := func(style draw.LineStyle, ranks ...int) *plotter.Line {
		line := &plotter.Line{LineStyle: style}
		for _, rank := range ranks {
			line.XYs = append(line.XYs, plotter.XY{X: position(keys.Item(rank)), Y: float64(rank)})
		}
		return line
	}
	p := newPanel(title, "", "rank")
	p.Add(through(keysStyle, spread(first, last, mostPoints)...))
	if leaves := len(starts) - 1; leaves <= mostLines {
		for i := range leaves {
			p.Add(through(leafStyles[i%2], starts[i], starts[i+1]-1))
		}
	} else {
		// Each is shorter than a dot, so together they make one curve.
		var ends []int
		for _, i := range spread(0, leaves, mostPoints) {
			ends = append(ends, min(starts[i], last))
		}
		p.Add(through(leafStyles[0], ends...))
	}
	p.X.Min = 0
	p.X.Max = 1
	p.X.Tick.Marker = plot.ConstantTicks{{Value: 0}, {Value: 1}}
	p.X.Label.Text = "keys from " + shortened(keys.Item(first)) + "\nto " + shortened(keys.Item(last))
	p.Y.Tick.Marker = rankTicks{}
	return p
}

// plotErrors draws the prediction errors as steps: one for each leaf, or for each group of leaves
// if there are many.
func plotErrors(leaves []result.Leaf, starts []int) *plot.Plot {
	mean := &plotter.Line{LineStyle: meanStyle}
	worst := &plotter.Line{LineStyle: worstStyle}
	cuts := spread(0, len(leaves), mostSteps+1)
	for i, to := range cuts[1:] {
		from := cuts[i]
		errorSum := 0.0
		greatest := 0
		for _, leaf := range leaves[from:to] {
			errorSum = errorSum + leaf.MeanError*float64(leaf.Len)
			greatest = max(greatest, leaf.MaxError)
		}
		for _, rank := range []int{starts[from], starts[to]} {
			mean.XYs = append(mean.XYs, plotter.XY{X: float64(rank), Y: errorSum / float64(starts[to]-starts[from])})
			worst.XYs = append(worst.XYs, plotter.XY{X: float64(rank), Y: float64(greatest)})
		}
	}
	p := newPanel("The leaves' errors", "rank\n ", "slots")
	p.Add(worst, mean)
	p.Y.Min = 0
	p.Y.Max = max(p.Y.Max, 1)
	p.X.Tick.Marker = rankTicks{}
	p.Y.Tick.Marker = rankTicks{}
	return p
}

func newPanel(title, x, y string) *plot.Plot {
	p := newPlot(title)
	p.Title.TextStyle.Font.Size = 10
	p.Title.Padding = 4
	p.X.Label.Text, p.Y.Label.Text = x, y
	p.X.Label.TextStyle.Font.Size = 9
	p.X.Tick.Label.Font.Size = 9
	p.Y.Tick.Label.Font.Size = 9
	return p
}

// rankTicks puts ticks on whole numbers only, and labels them with thousands separators.
type rankTicks struct{}

func (rankTicks) Ticks(least, greatest float64) (ticks []plot.Tick) {
	for _, tick := range (plot.DefaultTicks{}).Ticks(least, greatest) {
		if whole := int64(tick.Value); !tick.IsMinor() && float64(whole) == tick.Value {
			ticks = append(ticks, plot.Tick{Value: tick.Value, Label: humanize.Comma(whole)})
		}
	}
	return ticks
}

// spread returns at most count numbers, evenly spaced from first to last.
func spread(first, last, count int) []int {
	numbers := make([]int, min(count, last-first+1))
	for i := range numbers {
		numbers[i] = first + int(int64(last-first)*int64(i)/int64(max(len(numbers)-1, 1)))
	}
	return numbers
}

func countOfLeaves(count int) string {
	return size(count) + " " + english.PluralWord(count, "leaf", "leaves")
}

func shortened(key any) string {
	if raw, isBytes := key.([]byte); isBytes {
		key = string(raw)
	}
	return escapeAndShorten(fmt.Sprint(key))
}

// escapeAndShorten makes a user's text short, and free of the characters that XML forbids.
func escapeAndShorten(text string) string {
	const kept = 15 // at each end
	quoted := []rune(strconv.Quote(text))
	quoted = quoted[1 : len(quoted)-1]
	if len(quoted) > 2*kept+1 {
		return string(quoted[:kept]) + "…" + string(quoted[len(quoted)-kept:])
	}
	return string(quoted)
}
