package main

import (
	"encoding/csv"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// pageWithDownloads is a page whose downloads users' scripts may read.
type pageWithDownloads struct {
	name, since string
	// args has OLD and NEW for the folders of the examples of releases 1.0.0 and 1.1.0.
	args   string
	isLong bool
}

const briefly = " --epochs=100 --runs=2 --rare=false"

var pagesWithDownloads = []pageWithDownloads{
	{name: "report-plant", since: "1.0.0", args: "report hall" + briefly, isLong: true},
	{name: "report-links", since: "1.0.0", args: "report OLD/link-table/scenario.yaml" + briefly},
	{name: "report-slots", since: "1.0.0", args: "report OLD/slot-times/scenario.yaml" + briefly},
	{name: "report-floor-plan", since: "1.1.0", args: "report NEW/warehouse/scenario.yaml --sites=2" + briefly},
	{name: "sweep-lines", since: "1.0.0", args: "sweep OLD/slot-times/scenario.yaml " +
		"--vary=epoch=9s,20s --simulate" + briefly},
	{name: "sweep-map", since: "1.0.0", args: "sweep OLD/slot-times/scenario.yaml " +
		"--vary=epoch=9s,20s --vary=event_rate=0.1,0.2"},
	{name: "optimize", since: "1.0.0", args: "optimize OLD/slot-times/scenario.yaml " +
		"--set=requirements.max_failure=0.5"},
	{name: "place", since: "1.1.0", args: "place NEW/warehouse/scenario.yaml --grid=20 " +
		"--set=requirements.max_failure=0.2"},
	{name: "compare", since: "1.1.0", args: "compare NEW/link-table/scenario.yaml NEW/fast-plant/scenario.yaml " +
		"--set=requirements=null --label=a --label=b" + briefly},
	{name: "paper", since: "1.0.0", args: "validate --paper", isLong: true},
}

func (p pageWithDownloads) words() []string {
	words := strings.Fields(p.args)
	folders := strings.NewReplacer("OLD", testkit.Root("cmd/wcbplan/testdata/manual-1.0.0/examples"),
		"NEW", testkit.Root("cmd/wcbplan/testdata/manual-1.1.0/examples"))
	for i := range words {
		words[i] = folders.Replace(words[i])
	}
	return words
}

// downloadNames lists the files that a page offers, and the columns of its own CSV files.
func (p pageWithDownloads) downloadNames(t *testing.T, path string) (names []string) {
	t.Helper()
	html := testkit.Read(t, path)
	_, data, _ := strings.Cut(html, `<script id="data" type="application/json">`)
	var page struct{ Files map[string]string }
	if err := json.NewDecoder(strings.NewReader(data)).Decode(&page); err != nil {
		t.Fatal(err)
	}
	for file, text := range page.Files {
		if !strings.Contains(html, `data-file="`+file+`"`) {
			continue
		}
		names = append(names, p.name+" "+file)
		if strings.HasSuffix(file, ".csv") && !strings.HasPrefix(file, "input/") {
			for _, column := range testkit.Must(csv.NewReader(strings.NewReader(text)).Read()) {
				names = append(names, p.name+" "+file+" "+column)
			}
		}
	}
	slices.Sort(names)
	return names
}

// downloadsOfARelease builds its program from a checkout, and has it write each page that it knows.
func downloadsOfARelease(t *testing.T, release, source string) (names []string) {
	t.Helper()
	for _, p := range pagesWithDownloads {
		if slices.Index(releases, p.since) > slices.Index(releases, release) {
			continue
		}
		path := filepath.Join(t.TempDir(), "page.html")
		command := exec.CommandContext(t.Context(), "go",
			slices.Concat([]string{"run", "-buildvcs=false", "./cmd/wcbplan"}, p.words(), []string{"-o", path})...)
		command.Dir = source
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", p.args, err, out)
		}
		names = append(names, p.downloadNames(t, path)...)
	}
	return names
}

func TestNoDownloadIsTakenAway(t *testing.T) {
	t.Parallel()
	var released []string
	for _, release := range releases {
		t.Run(release, func(t *testing.T) {
			released = append(released, recordOf(t, "testdata/downloads-"+release+".txt",
				func(source string) []string { return downloadsOfARelease(t, release, source) })...)
		})
	}
	for _, p := range pagesWithDownloads {
		t.Run(p.name, func(t *testing.T) {
			if p.isLong {
				testkit.Long(t)
			}
			held := slices.DeleteFunc(slices.Clone(released),
				func(name string) bool { return !strings.HasPrefix(name, p.name+" ") })
			if len(held) == 0 {
				t.Fatal("no release's list has this page")
			}
			present := p.downloadNames(t, writePage(t, p.name, p.words()...))
			for _, name := range held {
				if !slices.Contains(present, name) {
					t.Errorf("%s is gone", name)
				}
			}
		})
	}
}
