package report

import (
	"bytes"
	"image/color"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	chartWidth, chartHeight = 10 * vg.Inch, 5.25 * vg.Inch
	chartMargin             = vg.Inch / 6
	legendWidth             = 1.8 * vg.Inch
)

// saveChart draws a plot with its legend beside it, where it hides no data.
func saveChart(p *plot.Plot, path string) error {
	return saveSVG(path, chartHeight, func(page draw.Canvas) {
		legend := p.Legend
		legend.Left, legend.Top = true, true
		p.Legend = plot.NewLegend()
		drawLabelled(p, draw.Crop(page, 0, -legendWidth, 0, 0))
		legend.Draw(draw.Crop(page, page.Size().X-legendWidth+chartMargin, 0, 0, -vg.Inch/2))
	})
}

// drawLabelled draws the axes' labels itself. Package plot would make room for
// them at the linear middle of a logarithmic axis, and so squeeze the data.
func drawLabelled(p *plot.Plot, c draw.Canvas) {
	x := p.X.Label.Text
	y := p.Y.Label.Text
	style := p.X.Label.TextStyle
	p.X.Label.Text, p.Y.Label.Text = "", ""
	inner := draw.Crop(c, 1.5*style.Height(y), 0, 1.5*style.Height(x), 0)
	p.Draw(inner)
	middle := p.DataCanvas(inner).Rectangle
	style.XAlign = draw.XCenter
	style.YAlign = draw.YBottom
	c.FillText(style, vg.Point{X: (middle.Min.X + middle.Max.X) / 2, Y: c.Min.Y}, x)
	style.Rotation = math.Pi / 2
	style.YAlign = draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: (middle.Min.Y + middle.Max.Y) / 2}, y)
}

func saveSVG(path string, height vg.Length, paint func(page draw.Canvas)) error {
	svg := vgsvg.New(chartWidth, height)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	paint(draw.Crop(page, chartMargin, -chartMargin, chartMargin, -chartMargin))

	var text bytes.Buffer
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// Most readers lack the font that the layout was measured in. These have the same widths.
	portable := bytes.ReplaceAll(text.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif"))
	return os.WriteFile(path, portable, 0o666)
}
