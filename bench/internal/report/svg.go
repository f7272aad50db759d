package report

import (
	"bytes"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	chartWidth, chartHeight = 10 * vg.Inch, 5.25 * vg.Inch
	chartMargin             = vg.Inch / 6
	legendWidth             = 1.6 * vg.Inch
)

// saveSVG draws a plot with its legend beside it, where it hides no data.
func saveSVG(p *plot.Plot, path string) error {
	svg := vgsvg.New(chartWidth, chartHeight)
	page := draw.New(svg)
	page.SetColor(p.BackgroundColor)
	page.Fill(page.Path())
	page = draw.Crop(page, chartMargin, -chartMargin, chartMargin, -chartMargin)

	legend := p.Legend
	legend.Left, legend.Top = true, true
	p.Legend = plot.NewLegend()
	p.Draw(draw.Crop(page, 0, -legendWidth, 0, 0))
	legend.Draw(draw.Crop(page, page.Size().X-legendWidth+chartMargin, 0, 0, -vg.Inch/2))

	var text bytes.Buffer
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// Most readers lack the font that the layout was measured in. These have the same widths.
	portable := bytes.ReplaceAll(text.Bytes(), []byte("Liberation Sans"), []byte("Liberation Sans,Arial,Helvetica,sans-serif"))
	return os.WriteFile(path, portable, 0o666)
}
