// Package charts writes results as HTML pages, with one function for each kind of page.
//
//	Function     Shows                                       Its input comes from
//	Report       everything about one scenario               planner.NewReport
//	Comparison   several designs side by side                planner.Compare
//	Sweep        how the figures depend on scenario keys     sweep.Job.Run or sweep.Merge
//	Optimum      a search for protocol parameters            optimize.Search
//	Placement    a search for relays, on maps of the site    optimize.PlaceRelays
//	Paper        the WCB paper's figures beside ours         validation.Paper
//
// The functions draw the result that they are given, and run no simulation or search. They take their
// tables and many of their sentences from package explain, so a page says the same as the terminal.
//
// A page is one file that works offline. It offers the data of each chart as a CSV file, and ends with the
// scenario and the command that reproduce it. The names and columns of those files, and the HTML ids of the
// sections and charts, stay the same from release to release. The wording may change.
//
// Names from a scenario are always shown as text, even if they look like HTML or JavaScript. A value that is
// not finite leaves a gap in its chart.
//
// Each page embeds Apache ECharts 5.4.3, whose licence is in third_party/echarts.
package charts
