package charts

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/release"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/sweep"
)

var (
	//go:embed third_party/echarts/echarts.min.js
	echartsScript string
	//go:embed third_party/echarts/NOTICE
	echartsNotice string
	//go:embed assets/page.js
	pageScript string
	//go:embed assets/page.css
	pageStyle string
	//go:embed assets/page.html
	pageHTML string

	pageTemplate   = template.Must(template.New("page").Funcs(template.FuncMap{"unbroken": unbroken}).Parse(pageHTML))
	numberWithUnit = regexp.MustCompile(`\d (%|ms\b|years\b|days\b)|< \b`)
)

// unbroken puts a no-break space between a number and its unit, and between "<" and a bound, so that the browser
// keeps them on one line.
func unbroken(text string) string {
	return numberWithUnit.ReplaceAllStringFunc(text,
		func(match string) string { return strings.Replace(match, " ", "\u00a0", 1) })
}

// page is the content of one HTML page. The template assets/page.html reads its exported fields.
type page struct {
	Kind         string // the command that writes such a page
	Title        string
	Lead         string // the main finding, in a sentence or two
	Requirements *dataTable
	Margin       string // how much weaker the links may get
	Caveats      string // what the finding assumes, and how far it was checked
	Tiles        []tile
	Warnings     []string
	Sections     []*section

	// Origin is the scenario and the seed that reproduce the page. It is nil unless there is exactly one scenario.
	Origin *sweep.Origin
	// Folders take the place of Origin on a page about several scenarios.
	Folders []folder
	Command string // the command line that reproduces the page
	WhatIf  *whatIf

	floorPlan *floorPlan
}

// folder is one of several scenarios on a page, with the folder in which the reader should save its files.
type folder struct {
	Folder string // ends in a slash
	sweep.Origin
}

// tile is a box at the top of a page, with one headline figure.
type tile struct{ Label, Value, Detail string }

type section struct {
	ID, Title string
	Blocks    []block
}

// block is one piece of a section. At most one of its fields is set.
type block struct {
	Text   string
	List   []string
	Figure *figure
	Table  *dataTable
	WhatIf bool // the form in which the reader tries other event rates and epochs
}

// dataTable is a table as the template shows it.
type dataTable struct {
	Caption string
	Header  []string
	Rows    [][]string
	// VerdictColumn is the index of a column whose text, such as "met", also selects its cell's style.
	// It is 0 if there is none.
	VerdictColumn int
	Folded        bool   // the reader must click to see the rows
	File          string // the name under which it can be downloaded as CSV, if it can
	// download is the content of that file. It starts as the table that the page shows.
	download *table.Table
}

func newDataTable(caption string, t *table.Table) *dataTable {
	return &dataTable{Caption: caption, Header: (*t)[0], Rows: (*t)[1:], download: t}
}

// section adds an empty section to the end of the page. Users link to its id, so that must not change.
func (p *page) section(id, title string) *section {
	p.Sections = append(p.Sections, &section{ID: id, Title: title})
	return p.Sections[len(p.Sections)-1]
}

// text adds a paragraph. The template leaves out one that is empty, and an empty list too.
func (s *section) text(paragraph string) { s.Blocks = append(s.Blocks, block{Text: paragraph}) }

func (s *section) textf(format string, args ...any) { s.text(fmt.Sprintf(format, args...)) }

func (s *section) list(items []string) { s.Blocks = append(s.Blocks, block{List: items}) }

func (s *section) figure(f *figure) { s.Blocks = append(s.Blocks, block{Figure: f}) }

// table adds a table and returns it, so that the caller can set its other fields. If t is nil, it adds
// nothing and returns nil.
func (s *section) table(caption string, t *table.Table) *dataTable {
	if t == nil {
		return nil
	}
	added := newDataTable(caption, t)
	s.Blocks = append(s.Blocks, block{Table: added})
	return added
}

// pageData is the JSON that the script assets/page.js reads.
type pageData struct {
	Charts    map[string]chartData `json:"charts"`
	Files     map[string]string    `json:"files"` // the text of each download, by its name
	WhatIf    *whatIf              `json:"whatIf,omitempty"`
	FloorPlan *floorPlan           `json:"floorPlan,omitempty"`
}

func (p *page) data() pageData {
	d := pageData{Charts: map[string]chartData{}, Files: map[string]string{}, WhatIf: p.WhatIf, FloorPlan: p.floorPlan}
	csv := func(t *table.Table) string {
		var text strings.Builder
		_ = t.WriteCSV(&text) // A strings.Builder never fails.
		return text.String()
	}
	for _, s := range p.Sections {
		for _, b := range s.Blocks {
			if f := b.Figure; f != nil {
				d.Charts[f.ID], d.Files[f.ID+".csv"] = f.data(), csv(f.rows)
			} else if t := b.Table; t != nil && t.File != "" {
				d.Files[t.File] = csv(t.download)
			}
		}
	}
	folders := p.Folders
	if p.Origin != nil {
		folders = []folder{{Origin: *p.Origin}}
	}
	for _, f := range folders {
		d.Files[f.Folder+"scenario.yaml"] = f.Scenario
		for _, file := range f.Files {
			d.Files["input/"+f.Folder+file.Name] = file.Text
		}
	}
	return d
}

// write writes the page as HTML. The template escapes all text except the embedded style and scripts.
func (p *page) write(w io.Writer) error {
	// A longer scenario, such as one that lists thousands of nodes, is only offered as a download.
	const longestShown = 60_000
	return pageTemplate.Execute(w, struct {
		*page
		Data            pageData
		Style           template.CSS
		ECharts, Script template.JS
		Version, Notice string
		ShowScenario    bool
	}{
		p, p.data(), template.CSS(pageStyle), template.JS(echartsScript), template.JS(pageScript),
		release.Version, echartsNotice, p.Origin != nil && len(p.Origin.Scenario) < longestShown,
	})
}

// sentences turns warnings into sentences. It adds a full stop, and capitalises the first word if that has only
// lower-case letters. So a key such as event_rate keeps its spelling.
func sentences(warnings []string) (out []string) {
	for _, w := range warnings {
		if first, _, _ := strings.Cut(w, " "); strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" && first != "" {
			w = human.Capitalised(w)
		}
		out = append(out, w+".")
	}
	return out
}
