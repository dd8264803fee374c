package charts_test

import (
	"context"
	"log"
	"os"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
)

// This writes the report on the paper's HALL testbed to a file that any browser can open.
func ExampleReport() {
	s, err := scenario.Load("hall")
	if err != nil {
		log.Fatal(err)
	}
	report, err := planner.NewReport(context.Background(), s, planner.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	file, err := os.Create("report.html")
	if err != nil {
		log.Fatal(err)
	}
	// The last argument is only shown on the page, to tell its reader how to make it again.
	if err := charts.Report(file, report.Result, report.Study, "wcbplan report hall -o report.html"); err != nil {
		log.Fatal(err)
	}
	if err := file.Close(); err != nil {
		log.Fatal(err)
	}
}
