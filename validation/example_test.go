package validation_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation"
)

// This example finds interference that explains the slot losses which were measured in the HALL testbed.
func ExampleFit() {
	s, err := scenario.Load("hall")
	if err != nil {
		log.Fatal(err)
	}
	fit, err := validation.Fit(context.Background(), s, validation.FitOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Bursts of %v ms at %v dBm, %v ms apart\n", fit.MeanOnMs, fit.PowerDBm, fit.MeanOffMs)
}

// This example lists the published figures that we do not reproduce. It takes about half a minute.
func ExamplePaper() {
	paper, err := validation.Paper(context.Background(), validation.PaperOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range paper.Rows {
		if row.Verdict != validation.Holds {
			fmt.Println(row.Source, row.Testbed, row.Figure, row.Published, row.Ours.Mean)
		}
	}
}

// This example fits the presets' path loss again. It takes some minutes.
func ExampleFitPresets() {
	fit, err := validation.FitPresets(context.Background(), validation.PresetFitOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	best := fit.Candidates[0]
	fmt.Printf("%v dB at 1 m, with %v dB of shadowing\n", best.At1mDB, best.ShadowingDB)
}
