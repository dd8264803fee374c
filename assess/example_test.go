package assess_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/scenario"
)

// Two CTRL slots that each lose one flood in ten make 1 % of commands fail, which misses a limit of 0.1 %.
func ExampleRecommendation_Check() {
	s, err := scenario.Parse("lossy.yaml", []byte(`{version: 1, epoch: 10s, event_rate: 0.1,
		network: {nodes: 3, hops: 1, controller: 1, sensors: [2], actuators: [3]},
		protocol: {slots: {sync: {pdr: 1}, event: {pdr: 1}, data: {pdr: 1}, ack: {pdr: 1}, control: {pdr: 0.9}}},
		requirements: {max_failure: 0.001}}`))
	if err != nil {
		log.Fatal(err)
	}
	formulas, err := model.Solve(context.Background(), s, model.Options{})
	if err != nil {
		log.Fatal(err)
	}
	recommendation := assess.RecommendByFormulas(s, formulas)
	passes, _, err := recommendation.Check(context.Background(), s, assess.ConfirmOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(passes, recommendation.Requirements[0].Status, recommendation.Requirements[0])
	// Output: false missed the failure limit (0.01 against 0.001)
}
