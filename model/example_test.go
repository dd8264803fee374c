package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

func ExampleSolve() {
	s, err := scenario.Load("hall", scenario.Set("event_rate", "0.25"), scenario.Set("epoch", "10s"))
	if err != nil {
		log.Fatal(err)
	}
	r, err := model.Solve(context.Background(), s, model.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v saves %.0f %%, up to an event rate of %.0f %%\n", r.Cheaper(), 100*r.Saving,
		100*r.BreakEvenEventRate)
	// Output: WCB-E saves 55 %, up to an event rate of 88 %
}
