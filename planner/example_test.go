package planner_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
)

// pumpLine is four nodes in a row, with a sensor at the far end.
const pumpLine = `
version: 1
epoch: 10s
epochs: 100
event_rate: 0.1
network:
  generator: {kind: line, nodes: 4, spacing_m: 12}
  controller: 1
  sensors: [4]
  actuators: [3]
requirements: {max_failure: 0.05, max_latency: 200ms}
`

func loadPumpLine(settings ...scenario.Setting) *scenario.Scenario {
	s, err := scenario.Parse("pump-line.yaml", []byte(pumpLine), settings...)
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func ExampleSolve() {
	solution, err := planner.Solve(context.Background(), loadPumpLine(), planner.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Recommendation.Variant)
	for _, requirement := range solution.Recommendation.Requirements {
		fmt.Println(requirement.Key, requirement.Status)
	}
	// Output:
	// event_triggered
	// max_latency met
	// max_failure met
}

func ExampleSimulate() {
	simulation, err := planner.Simulate(context.Background(), loadPumpLine(), planner.Options{Seed: 1, Budget: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	rate := simulation.EventRate
	fmt.Println(simulation.Recommendation.Variant)
	fmt.Printf("The event rate lies between %.1f and %.1f.\n", rate.Low, rate.High)
	// Output:
	// event_triggered
	// The event rate lies between 0.1 and 0.1.
}

func ExampleFindBreakEven() {
	b, err := planner.FindBreakEven(context.Background(), loadPumpLine(), planner.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Events are rarer than the break-even:", *b.EventRate < b.BreakEvenEventRate)
	fmt.Println("The cheaper variant:", b.Cheaper)
	// Output:
	// Events are rarer than the break-even: true
	// The cheaper variant: event_triggered
}

func ExampleValidate() {
	v, err := planner.Validate(context.Background(), loadPumpLine(), planner.Options{Seed: 1, Budget: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range v.Rows {
		if row.Key == "periodic.radio_on_ms" {
			fmt.Println(row.Key, row.Verdict)
		}
	}
	// Output: periodic.radio_on_ms agrees
}

func ExampleNewReport() {
	options := planner.Options{Seed: 1, Budget: 100_000, Sites: 5}
	report, err := planner.NewReport(context.Background(), loadPumpLine(), options)
	if err != nil {
		log.Fatal(err)
	}
	// charts.Report(w, report.Result, report.Study, command) draws the page.
	fmt.Println(report.Recommendation.Variant)
	fmt.Println(len(report.Study.Robustness.Draws), "plausible sites were tried.")
	// Output:
	// event_triggered
	// 5 plausible sites were tried.
}

func ExampleFindMargins() {
	margins, err := planner.FindMargins(context.Background(), loadPumpLine(), planner.Options{Seed: 1, Sites: 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("All links may weaken by 6 dB:", margins.Covers(6))
	fmt.Println("It has a control loop:", margins.LoopMargins != nil)
	// Output:
	// All links may weaken by 6 dB: true
	// It has a control loop: false
}

func ExampleCompare() {
	designs := []planner.Design{
		{Label: "10 s", Scenario: loadPumpLine()},
		{Label: "20 s", Scenario: loadPumpLine(scenario.Set("epoch", "20s"))},
	}
	c, err := planner.Compare(context.Background(), designs, planner.Options{Seed: 1, Splitting: planner.SplitNever})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Keys[0].Key, c.Keys[0].Values)
	for _, figure := range c.Figures {
		if change := figure.Differences[1]; figure.Key == "lifetime_days" {
			fmt.Println("The longer epoch lengthens the battery life:", change.Mean > 0 && !change.WithinChance)
		}
	}
	// Output:
	// epoch [10s 20s]
	// The longer epoch lengthens the battery life: true
}

func ExampleDescribeNetwork() {
	topology, err := planner.DescribeNetwork("hall", planner.TopologyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(topology.Nodes), "nodes, of which", len(topology.Unreachable), "are unreachable")
	// Output: 19 nodes, of which 0 are unreachable
}

func ExampleExport() {
	params, _, err := planner.Export(context.Background(), loadPumpLine(), planner.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(string(params), "sensors"))
	// Output: true
}
