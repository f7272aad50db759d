package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/alexmap/alexmap/bench/internal/measure"
	"github.com/alexmap/alexmap/bench/internal/plan"
	"github.com/alexmap/alexmap/bench/internal/result"
)

// seriesStyles pairs Okabe and Ito's colours, which colour-blind readers can tell apart, with shapes.
var seriesStyles = []draw.GlyphStyle{
	{Color: color.RGBA{0, 114, 178, 255}, Radius: 4, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{86, 180, 233, 255}, Radius: 4, Shape: draw.BoxGlyph{}},
	{Color: color.RGBA{213, 94, 0, 255}, Radius: 4.5, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{230, 159, 0, 255}, Radius: 4, Shape: draw.SquareGlyph{}},
	{Color: color.RGBA{0, 158, 115, 255}, Radius: 4, Shape: draw.RingGlyph{}},
	{Color: color.RGBA{204, 121, 167, 255}, Radius: 4.5, Shape: draw.TriangleGlyph{}},
	{Color: color.Gray{70}, Radius: 4, Shape: draw.CrossGlyph{}},
}

// plotLookupsBySize draws lookup time against the number of uniform keys. It returns nil if the
// run has no such figures.
func plotLookupsBySize(run result.Run) *plot.Plot {
	lines := []struct{ label, impl, workload string }{
		{"alex", measure.Alex, "get"},
		{"alex, batched", measure.Alex, "batch"},
		{"tidwall/btree", measure.Tidwall, "get"},
		{"google/btree", measure.Google, "get"},
		{"built-in map", measure.Builtin, "get"},
		{"sorted slice", measure.Slice, "get"},
		{"SQLite", measure.SQLite, "get"},
	}
	p := newPlot("Time of a random lookup among uniform keys (lower is better)")
	drawn := false
	for i, line := range lines {
		points := lookupTimes(run, line.impl, line.workload)
		if len(points) == 0 {
			continue
		}
		drawn = true
		path := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: seriesStyles[i].Color, Width: 1.5}}
		marks := &plotter.Scatter{XYs: points, GlyphStyle: seriesStyles[i]}
		p.Add(path, marks)
		p.Legend.Add(line.label, path, marks)
	}
	if !drawn {
		return nil
	}
	setLogScale(&p.X, "keys in the map", []float64{1}, func(keys float64) string { return size(int(keys)) })
	setLogScale(&p.Y, "nanoseconds", []float64{1, 2, 5}, plainNumber)
	return p
}

func lookupTimes(run result.Run, impl, workload string) (points plotter.XYs) {
	for _, c := range run.Cases {
		nanos := c.Row(workload, result.Time).Cells[impl].Median
		if nanos > 0 && c.Data == "uniform" && slices.Contains([]string{"", plan.Sizes, plan.Huge}, c.Section) {
			points = append(points, plotter.XY{X: float64(c.Keys), Y: nanos})
		}
	}
	slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return points
}

// plotSpeedUps draws a table's speed-ups, or returns nil if it has no chart. It uses dots, since
// the length of a bar means nothing on a logarithmic axis.
func plotSpeedUps(a measuredTable) *plot.Plot {
	rows := slices.DeleteFunc(slices.Clone(a.Rows), func(row plan.Heading) bool { return !a.isTime(row, a.Columns[0]) })
	if len(rows) == 0 || a.Chart == "" {
		return nil
	}
	columns := slices.DeleteFunc(slices.Clone(a.Columns), func(column plan.Heading) bool { return !a.isTime(rows[0], column) })
	slices.Reverse(rows) // The axis runs upward.
	p := newPlot(a.Title + ": alexmap's speed-up over " + a.Against)
	var names plot.ConstantTicks
	for i, row := range rows {
		names = append(names, plot.Tick{Value: float64(i), Label: plainText(row.Label)})
	}
	p.Y.Tick.Marker = names
	// Long, unseen ticks leave room for the names to grow in a wider font.
	p.Y.Tick.Length = 16
	p.Y.Tick.Color = color.Transparent
	p.Y.Color = color.Transparent
	p.Add(&plotter.Line{
		XYs:       plotter.XYs{{X: 1, Y: -0.5}, {X: 1, Y: float64(len(rows)) - 0.5}},
		LineStyle: draw.LineStyle{Color: color.Black, Width: 1, Dashes: []vg.Length{4, 3}},
	})
	for i, column := range columns {
		// Each column sits a little off the row's line, so that equal figures do not hide each other.
		offset := 0.14 * (float64(len(columns)-1)/2 - float64(i))
		marks := &plotter.Scatter{GlyphStyle: seriesStyles[i]}
		for at, row := range rows {
			if s := a.samples(row, column); len(s) > 0 {
				y := float64(at) + offset
				marks.XYs = append(marks.XYs, plotter.XY{X: s.ratio(), Y: y})
				p.Add(&plotter.Line{
					XYs:       plotter.XYs{{X: slices.Min(s.ratios()), Y: y}, {X: slices.Max(s.ratios()), Y: y}},
					LineStyle: draw.LineStyle{Color: marks.Color, Width: 1.5},
				})
			}
		}
		p.Add(marks)
		label := plainText(column.Label)
		if column.Peer != "" {
			label = "ours over " + label // A bare name would read as that peer's own speed.
		}
		if len(a.Columns) > 1 {
			p.Legend.Add(label, marks)
		}
	}
	p.X.Min = min(p.X.Min, 0.5) // There is always a tick on the side of the losses.
	multiples := []float64{1, 2, 3, 5}
	switch span := p.X.Max / p.X.Min; { // The labels must not run together.
	case span > 1000:
		multiples = []float64{1}
	case span > 100:
		multiples = []float64{1, 3}
	}
	setLogScale(&p.X, "alexmap is faster right of 1×, and slower left of it", multiples, func(ratio float64) string { return plainNumber(ratio) + "×" })
	return p
}

func plainText(markdown string) string { return strings.ReplaceAll(markdown, "`", "") }

func newPlot(title string) *plot.Plot {
	p := plot.New()
	sans := func(points vg.Length) font.Font {
		return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
	}
	p.Title.Text = title
	p.Title.TextStyle.Font = sans(14)
	p.Title.Padding = 10
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font = sans(12)
		axis.Tick.Label.Font = sans(11)
	}
	p.Legend.TextStyle.Font = sans(11)
	p.Legend.Padding = 6
	grid := plotter.NewGrid()
	grid.Horizontal.Color = color.Gray{225}
	grid.Vertical.Color = color.Gray{225}
	p.Add(grid)
	return p
}

// setLogScale pads an axis that already spans its data, and puts ticks at the
// given multiples of each power of ten, down to one below the data.
func setLogScale(axis *plot.Axis, label string, multiples []float64, format func(float64) string) {
	const margin = 1.3
	axis.Label.Text = label + " (logarithmic)"
	axis.Scale = plot.LogScale{}
	axis.Max *= margin
	var ticks plot.ConstantTicks
	for power := int(math.Floor(math.Log10(axis.Min))); math.Pow10(power) <= axis.Max; power++ {
		for _, multiple := range multiples {
			if value := multiple * math.Pow10(power); value <= axis.Min {
				ticks = plot.ConstantTicks{{Value: value, Label: format(value)}}
			} else if value <= axis.Max {
				ticks = append(ticks, plot.Tick{Value: value, Label: format(value)})
			}
		}
	}
	if len(ticks) > 0 {
		axis.Min = min(axis.Min/margin, ticks[0].Value)
	}
	axis.Tick.Marker = ticks
}

func plainNumber(value float64) string { return fmt.Sprintf("%.6g", value) }
