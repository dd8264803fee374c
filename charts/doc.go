// Package charts writes results as HTML pages: [Report], [Sweep], [Optimum] and
// [Paper]. It computes nothing.
//
// A page is one file that works offline. It embeds Apache ECharts 5.4.3, whose
// licence is in third_party/echarts. Names and ids from a scenario are shown as
// text wherever they appear.
package charts
