package charts

import (
	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"
)

// chartData is one chart as the script assets/page.js reads it.
type chartData struct {
	Option        map[string]any `json:"option"` // the ECharts option that go-echarts builds
	EqualAxes     bool           `json:"equalAxes,omitempty"`
	OverFloorPlan bool           `json:"overFloorPlan,omitempty"`
}

// options returns the axis in the form that go-echarts takes for x. The y axis takes the same fields.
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

// data converts the figure to an ECharts option. It avoids the renderer of go-echarts, which would run a user's
// text as JavaScript if that contained </script> or were wrapped in __f__.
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
