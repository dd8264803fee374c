package charts

import (
	"math"
	"slices"
	"strconv"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/montecarlo"
)

// figure is a chart with its title, legend and data. The page draws the title and
// the legend as HTML, which wraps on a narrow screen.
type figure struct {
	ID, Title, Note string
	Height          int // in pixels
	Legend          []legendEntry
	Scale           *scale

	x, y   axis
	series echarts.MultiSeries
	rows   *table.Table
	// equalAxes gives a metre the same length both ways.
	equalAxes     bool
	overFloorPlan bool
}

type legendEntry struct{ Label, Colour, Shape string }

type axis struct {
	name       string
	log        bool
	categories []string
	min, max   *float64
	// tight lets a linear axis start above 0.
	tight, inverse bool
}

func newFigure(id, title string, x, y axis, columns ...string) *figure {
	return &figure{ID: id, Title: title, Height: 300, x: x, y: y, rows: table.New(columns...)}
}

// number encodes to six digits. One that is not finite becomes a gap.
type number float64

var gap = point{number(math.NaN()), number(math.NaN())}

func (n number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return strconv.AppendFloat(nil, v, 'g', 6, 64), nil
	}
	return []byte(`"-"`), nil
}

type point [2]number

// at leaves out what a log axis cannot show.
func (f *figure) at(x, y float64) point {
	if f.x.log && x <= 0 || f.y.log && y <= 0 {
		return gap
	}
	return point{number(x), number(y)}
}

// mark is a point with its own tooltip, and perhaps its own label and look.
type mark struct {
	Value  []number        `json:"value"`
	Tip    string          `json:"name"`
	Text   string          `json:"text,omitempty"`
	Symbol string          `json:"symbol,omitempty"`
	Size   int             `json:"symbolSize,omitempty"`
	Style  *opts.ItemStyle `json:"itemStyle,omitempty"`
	Label  *opts.Label     `json:"label,omitempty"`
}

func (f *figure) mark(x, y float64, tip string) mark {
	p := f.at(x, y)
	return mark{Value: p[:], Tip: tip}
}

func (f *figure) legend(label, colour, shape string) {
	if entry := (legendEntry{label, colour, shape}); label != "" && !slices.Contains(f.Legend, entry) {
		f.Legend = append(f.Legend, entry)
	}
}

// stroke is how a line is drawn. One without a name has no legend and no tooltip.
type stroke struct {
	name, colour string
	width        float32
	dashed       bool
}

func (f *figure) line(s stroke, points []point) {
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

// dots takes a symbol of ECharts: circle, diamond, rect, triangle or emptyCircle.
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

// measurement is a simulated figure at a place on the x axis.
type measurement struct {
	x        float64
	estimate montecarlo.Estimate
	tip      string
}

// measurements draws means with their intervals. On a log axis, one that was never
// seen is drawn at its upper bound.
func (f *figure) measurements(name, colour string, factor float64, all []measurement) {
	var bars []point
	var means, caps, bounds []mark
	for _, m := range all {
		mean, low, high := factor*m.estimate.Mean, factor*m.estimate.Low, factor*m.estimate.High
		if f.y.log && low <= 0 {
			bound := f.mark(m.x, high, m.tip)
			bound.Symbol = downArrow
			bounds = append(bounds, bound)
			continue
		}
		means, bars = append(means, f.mark(m.x, mean, m.tip)), append(bars, f.at(m.x, low), f.at(m.x, high), gap)
		caps = append(caps, f.mark(m.x, low, m.tip), f.mark(m.x, high, m.tip))
	}
	if len(means) > 0 {
		f.line(stroke{colour: colour, width: 1.5}, bars)
		f.dots("", colour, errorCap, 14, caps)
		f.series[len(f.series)-1].SymbolKeepAspect = opts.Bool(true)
	}
	f.dots(name, colour, "circle", 7, means)
	f.dots(name+", upper bound", colour, "down", 11, bounds)
}

// Symbols that ECharts lacks.
const (
	errorCap  = "path://M0,0H10V1H0Z"
	downArrow = "path://M0,0H10L5,9Z"
	leftArrow = "path://M9,0V10L0,5Z"
)

// bars adds a horizontal bar for each category of the y axis, stacked on the earlier ones.
func (f *figure) bars(name, colour, stack string, marks []mark) {
	f.legend(name, colour, "rect")
	f.series = append(f.series, echarts.SingleSeries{
		Name: name, Type: "bar", Stack: stack, BarGap: "-100%", BarMaxWidth: "26", Data: marks,
		ItemStyle: &opts.ItemStyle{Color: colour},
	})
}

// cell is one square of a heat map, by its place among the categories.
func cell(column, row int, colour, tip string) mark {
	return mark{Value: []number{number(column), number(row), 0}, Tip: tip, Style: &opts.ItemStyle{Color: colour}}
}

// scaledCell takes its colour from the figure's scale, and writes text on it.
func (f *figure) scaledCell(column, row int, value float64, text, tip string) mark {
	c := cell(column, row, f.Scale.colour(value), tip)
	share := f.Scale.share(value)
	if c.Text = text; text != "" && (share > 0.85 || len(f.Scale.Colours) == len(sequential) && share > 0.45) {
		c.Label = &opts.Label{Color: "#FFFFFF"}
	}
	return c
}

func (f *figure) cells(marks []mark) {
	style := &opts.ItemStyle{}
	if len(f.x.categories) <= 40 {
		style = &opts.ItemStyle{BorderColor: "#FFFFFF", BorderWidth: 1}
	}
	f.series = append(f.series, echarts.SingleSeries{Type: "heatmap", Data: marks, ItemStyle: style})
}

// chartData is a chart as the page's script reads it.
type chartData struct {
	Option        map[string]any `json:"option"` // as go-echarts makes it
	EqualAxes     bool           `json:"equalAxes,omitempty"`
	OverFloorPlan bool           `json:"overFloorPlan,omitempty"`
}

func (a axis) options() opts.XAxis {
	o := opts.XAxis{
		Name: a.name, Type: "value", Scale: opts.Bool(a.tight), Inverse: opts.Bool(a.inverse),
		AxisLabel: &opts.AxisLabel{},
	}
	if a.categories != nil {
		o.Type, o.Data = "category", a.categories
	} else if a.log {
		o.Type = "log"
	}
	if a.min != nil {
		o.Min = number(*a.min)
	}
	if a.max != nil {
		o.Max = number(*a.max)
	}
	return o
}

func (f *figure) data() chartData {
	chart, x, y := echarts.NewLine(), f.x.options(), f.y.options()
	chart.SetGlobalOptions(echarts.WithXAxisOpts(x), echarts.WithYAxisOpts(opts.YAxis{
		Name: y.Name, Type: y.Type, Data: y.Data, Min: y.Min, Max: y.Max, Scale: y.Scale, Inverse: y.Inverse,
		AxisLabel: y.AxisLabel,
	}))
	chart.SetXAxis(x.Data)
	chart.MultiSeries = f.series
	chart.Validate()
	return chartData{chart.JSON(), f.equalAxes, f.overFloorPlan}
}
