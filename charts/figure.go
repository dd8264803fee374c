package charts

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// figure is a chart with its title, legend and data. The title and the legend are HTML and not part of the
// chart, so that they wrap on a narrow screen. Series are drawn in the order in which they are added.
type figure struct {
	ID, Title, Note string
	Height          int // in pixels
	Legend          []legendEntry
	Scale           *scale // the colour scale of a map, or nil

	x, y   axis
	series echarts.MultiSeries
	rows   *table.Table // the data that the reader can download
	// equalAxes gives a metre the same length on both axes.
	equalAxes     bool
	overFloorPlan bool
}

type legendEntry struct{ Label, Colour, Shape string }

type axis struct {
	name       string
	log        bool
	categories []string // the labels of an axis that is not numeric
	min, max   *float64 // nil lets the data decide
	tight      bool     // a linear axis need not include 0
	inverse    bool     // the axis runs from top to bottom, or from right to left
}

// axisTitle returns the title of an axis for a quantity, and the factor that converts its values to the unit
// in that title.
func axisTitle(name string, unit human.Unit) (title string, factor float64) {
	switch name = human.Capitalised(name); unit {
	case human.Chance, human.Plain:
		return name, 1
	case human.Fraction:
		return name + " (%)", 100
	case human.Milliamperes:
		return name + " (µA)", 1000
	}
	return fmt.Sprintf("%s (%s)", name, unit), 1
}

// newFigure returns an empty figure whose download, id.csv, has the given columns. Users rely on the id and the
// columns, so those must not change.
func newFigure(id, title string, x, y axis, columns ...string) *figure {
	return &figure{ID: id, Title: title, Height: 300, x: x, y: y, rows: table.New(columns...)}
}

// estimateCells returns the three cells of an estimate in a download: its mean and the ends of its interval.
// They are empty if it is nil.
func estimateCells(e *montecarlo.Estimate) (mean, low, high string) {
	if e == nil {
		return "", "", ""
	}
	return table.Number(e.Mean), table.Number(e.Low), table.Number(e.High)
}

// number is a coordinate. Its JSON has six significant digits. JSON has no NaN or infinity, so those are written
// as "-", which ECharts takes for a missing value.
type number float64

// gap ends a stretch of a line, so that one series can hold many separate segments.
var gap = point{number(math.NaN()), number(math.NaN())}

func (n number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return strconv.AppendFloat(nil, v, 'g', 6, 64), nil
	}
	return []byte(`"-"`), nil
}

type point [2]number

// at returns the point (x, y), or a gap if a logarithmic axis cannot show it.
func (f *figure) at(x, y float64) point {
	if f.x.log && x <= 0 || f.y.log && y <= 0 {
		return gap
	}
	return point{number(x), number(y)}
}

// mark is a point with a tooltip. Its other fields are optional, and override the style of its series.
type mark struct {
	Value  []number        `json:"value"`
	Tip    string          `json:"name"`           // the tooltip
	Text   string          `json:"text,omitempty"` // a label that is always shown
	Symbol string          `json:"symbol,omitempty"`
	Size   int             `json:"symbolSize,omitempty"`
	Style  *opts.ItemStyle `json:"itemStyle,omitempty"`
	Label  *opts.Label     `json:"label,omitempty"`
}

func (f *figure) mark(x, y float64, tip string) mark {
	p := f.at(x, y)
	return mark{Value: p[:], Tip: tip}
}

// legend adds an entry to the legend, unless it has no label or is there already. The shape is a class in
// assets/page.css.
func (f *figure) legend(label, colour, shape string) {
	if entry := (legendEntry{label, colour, shape}); label != "" && !slices.Contains(f.Legend, entry) {
		f.Legend = append(f.Legend, entry)
	}
}

// stroke is the style of a line. A line without a name has no legend entry and no tooltip.
type stroke struct {
	name, colour string
	width        float32
	dashed       bool
}

// line adds a line through the points, unless points is nil.
func (f *figure) line(s stroke, points []point) {
	if points == nil {
		return
	}
	style, shape := &opts.LineStyle{Color: s.colour, Width: s.width}, "line"
	if s.dashed {
		style.Type, shape = "dashed", "dashed"
	}
	if s.width >= 8 {
		shape = "rect"
	}
	f.legend(s.name, s.colour, shape)
	f.series = append(f.series, echarts.SingleSeries{
		Name: s.name, Type: "line", Data: points, ShowSymbol: opts.Bool(false), LineStyle: style,
		ItemStyle: &opts.ItemStyle{Color: s.colour},
	})
}

// dots adds a symbol at each mark. The symbol is one of ECharts, such as circle, diamond, rect, triangle or
// emptyCircle. If the marks have symbols of their own, it only gives the shape in the legend.
func (f *figure) dots(name, colour, symbol string, size int, marks []mark) {
	if len(marks) == 0 {
		return
	}
	f.legend(name, colour, symbol)
	f.series = append(f.series, echarts.SingleSeries{
		Name: name, Type: "scatter", Data: marks, Symbol: symbol, SymbolSize: size,
		ItemStyle: &opts.ItemStyle{Color: colour, Opacity: opts.Float(1)},
	})
}

// bars adds a horizontal bar for each mark. Series with the same stack, if that is not empty, are laid end to
// end. Others overlap.
func (f *figure) bars(name, colour, stack string, marks []mark) {
	f.legend(name, colour, "rect")
	f.series = append(f.series, echarts.SingleSeries{
		Name: name, Type: "bar", Stack: stack, BarGap: "-100%", BarMaxWidth: "26", Data: marks,
		ItemStyle: &opts.ItemStyle{Color: colour},
	})
}

// cell returns one square of a heat map. The column and the row are indices into the categories of the axes.
func cell(column, row int, colour, tip string) mark {
	return mark{Value: []number{number(column), number(row), 0}, Tip: tip, Style: &opts.ItemStyle{Color: colour}}
}

// scaledCell returns a cell with the colour that the figure's scale gives to value. Its text is white on a dark
// colour.
func (f *figure) scaledCell(column, row int, value float64, text, tip string) mark {
	c := cell(column, row, f.Scale.colour(value), tip)
	share := f.Scale.share(value)
	isDark := share > 0.85 || len(f.Scale.Colours) == len(sequential) && share > 0.45
	if c.Text = text; text != "" && isDark {
		c.Label = &opts.Label{Color: white}
	}
	return c
}

// cells adds a heat map. White lines separate its cells unless those are too narrow.
func (f *figure) cells(marks []mark) {
	style := &opts.ItemStyle{}
	if len(f.x.categories) <= 40 {
		style = &opts.ItemStyle{BorderColor: white, BorderWidth: 1}
	}
	f.series = append(f.series, echarts.SingleSeries{Type: "heatmap", Data: marks, ItemStyle: style})
}
