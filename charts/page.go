package charts

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"strings"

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

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"unbroken": unbroken}).Parse(pageHTML))
	aroundNumber = regexp.MustCompile(`\d (%|ms\b|years\b|days\b)|< \b`)
)

// unbroken keeps a number on one line with its unit, and a bound with its sign.
func unbroken(text string) string {
	return aroundNumber.ReplaceAllStringFunc(text,
		func(match string) string { return strings.Replace(match, " ", "\u00a0", 1) })
}

type page struct {
	Kind, Title  string
	Lead         string // the finding, in a sentence or two
	Requirements *dataTable
	Margin       string // how much worse the site may get
	Trust        string // how far the finding was checked
	Tiles        []tile
	Warnings     []string
	Sections     []*section

	Origin *sweep.Origin
	// Folders take the place of Origin on a page about several scenarios.
	Folders []folder
	Command string
	WhatIf  *whatIf

	floorPlan *floorPlan
}

type folder struct {
	Folder string // ends in a slash
	sweep.Origin
}

type tile struct{ Label, Value, Detail string }

type section struct {
	ID, Title string
	Blocks    []block
}

// block has one of its fields set.
type block struct {
	Text   string
	List   []string
	Figure *figure
	Table  *dataTable
	WhatIf bool
}

type dataTable struct {
	Caption string
	Header  []string
	Rows    [][]string
	// Verdict is the column whose text also styles its cell, or 0.
	Verdict int
	Folded  bool
	File    string // of its download, if it has one
}

func newDataTable(caption string, t *table.Table) *dataTable {
	return &dataTable{Caption: caption, Header: (*t)[0], Rows: (*t)[1:]}
}

func (p *page) section(id, title string) *section {
	p.Sections = append(p.Sections, &section{ID: id, Title: title})
	return p.Sections[len(p.Sections)-1]
}

func (s *section) text(format string, args ...any) {
	s.Blocks = append(s.Blocks, block{Text: fmt.Sprintf(format, args...)})
}

func (s *section) list(items []string) {
	if len(items) > 0 {
		s.Blocks = append(s.Blocks, block{List: items})
	}
}

func (s *section) figure(f *figure)   { s.Blocks = append(s.Blocks, block{Figure: f}) }
func (s *section) table(t *dataTable) { s.Blocks = append(s.Blocks, block{Table: t}) }

// pageData is what the page's script reads.
type pageData struct {
	Charts    map[string]chartData `json:"charts"`
	Files     map[string]string    `json:"files"` // the text of each download
	WhatIf    *whatIf              `json:"whatIf,omitempty"`
	FloorPlan *floorPlan           `json:"floorPlan,omitempty"`
}

func (p *page) data() pageData {
	d := pageData{Charts: map[string]chartData{}, Files: map[string]string{}, WhatIf: p.WhatIf, FloorPlan: p.floorPlan}
	csv := func(t *table.Table) string {
		var text strings.Builder
		_ = t.WriteCSV(&text) // a Builder does not fail
		return text.String()
	}
	for _, s := range p.Sections {
		for _, b := range s.Blocks {
			if f := b.Figure; f != nil {
				d.Charts[f.ID], d.Files[f.ID+".csv"] = f.data(), csv(f.rows)
			} else if t := b.Table; t != nil && t.File != "" {
				d.Files[t.File] = csv(new(append(table.Table{t.Header}, t.Rows...)))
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

// The template escapes everything but the embedded assets.
func (p *page) write(w io.Writer) error {
	// A scenario with thousands of nodes written out is offered as a download only.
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
