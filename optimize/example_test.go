package optimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

// An actuator misses one control slot in ten. It takes three such slots to lose fewer than 0.5 % of commands,
// as 0.1² is too many and 0.1³ is few enough. No other message is lost, so recovery would be of no use.
func ExampleSearch() {
	s, err := scenario.Parse("site.yaml", []byte(`
version: 1
epoch: 10s
epochs: 1000
event_rate: 0.2
network: {nodes: 3, controller: 1, sensors: [2], actuators: [3]}
protocol:
  slots:
    sync:    {pdr: 1,   window: 7ms, radio_on: 5ms}
    event:   {pdr: 1,   window: 4ms, radio_on: 3ms}
    data:    {pdr: 1,   window: 6ms, radio_on: 4ms}
    ack:     {pdr: 1,   window: 8ms, radio_on: 6ms}
    control: {pdr: 0.9, window: 8ms, radio_on: 5ms}
requirements: {max_failure: 0.005}
`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := optimize.Search(context.Background(), s, optimize.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Outcome, r.Choice.Kind())
	fmt.Printf("%d control slots, %d recovery pairs\n", r.Choice.ControlSlots, r.Choice.RecoveryPairs)
	fmt.Printf("failure probability %.3f\n", r.Choice.Failure)
	// Output:
	// confirmed WCB-E
	// 3 control slots, 0 recovery pairs
	// failure probability 0.001
}

// The sensor is 56 m from the controller, which is out of reach. Of two possible spots, only the one
// between them helps.
func ExamplePlaceRelays() {
	s, err := scenario.Parse("site.yaml", []byte(`
version: 1
epoch: 10s
epochs: 200
event_rate: 1
protocol: {variant: periodic}
network:
  positions: [{id: controller, x: 0, y: 0}, {id: sensor, x: 56, y: 0}]
  candidates: [{id: gate, x: -10, y: 0}, {id: mast, x: 28, y: 0}]
  path_loss: {at_1m_db: 50, exponent: 3}
  fading_db: 0
  controller: controller
  sensors: [sensor]
  actuators: [sensor]
requirements: {max_failure: 0.05}
`), scenario.AllowOutOfReach())
	if err != nil {
		log.Fatal(err)
	}
	r, err := optimize.PlaceRelays(context.Background(), s, optimize.PlacementOptions{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Outcome)
	for _, relay := range r.Added {
		fmt.Printf("add %s at (%v, %v)\n", relay.ID, relay.X, relay.Y)
	}
	// Output:
	// confirmed
	// add mast at (28, 0)
}
