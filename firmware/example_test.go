package firmware_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/wcbplan/wcbplan/firmware"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Export the HALL testbed with a 30 s epoch and three EV slots, and print two of the settings in its params.py.
func ExampleExport() {
	s, err := scenario.Load("hall", scenario.Set("epoch", "30s"), scenario.Set("protocol.event_slots", "3"))
	if err != nil {
		log.Fatal(err)
	}
	params, _, err := firmware.Export(s) // the second result lists the edits that the firmware's source needs
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(params)) {
		if strings.HasPrefix(line, "period") || strings.HasPrefix(line, "n_ev_slot") {
			fmt.Print(line)
		}
	}
	// Output:
	// period = 30
	// n_ev_slot = 3
}

// Import the params.py of a small network. The file has no topology and no losses, so those are assumed.
func ExampleImport() {
	const params = `
period = 10
powers = [0]
chmap = "nohop"; channels = [26]
nodes = [1, 2, 3, 4]
sinks = [1]; sensors = [2, 3]; actuators = [4]
n_ev_slot = 2; n_ctrl_slot = 2
recovery_on = 1; max_tas_recv = 3
n_tx_s = 3; dur_s = 8
n_tx_ev = 2; dur_ev = 4
n_tx_t = 2; dur_t = 6
n_tx_a = 3; dur_a = 8
n_tx_ctrl = 2; dur_ctrl = 8
`
	content, warnings, err := firmware.Import("params.py", []byte(params))
	if err != nil {
		log.Fatal(err)
	}
	s, err := scenario.Parse("site.yaml", content)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("nodes:", s.Network.IDs)
	fmt.Println("epoch:", s.Protocol.Epoch)
	fmt.Println("recovery pairs:", s.Protocol.RecoveryPairs)
	fmt.Println(warnings[0])
	// Output:
	// nodes: [1 2 3 4]
	// epoch: 10s
	// recovery pairs: 3
	// params.py: has no topology, losses or events; replace the values marked as assumed, or give network.links
}

// Calibrate from a log. A simulation stands in for the real network here. Its nodes miss 10 % of the S floods, and
// the calibration finds that again.
func ExampleCalibrate() {
	site, err := scenario.Parse("site.yaml", []byte(`
version: 1
epoch: 5s
epochs: 500
event_rate: 0.5
network: {nodes: 4, hops: 2, controller: 1, sensors: [2, 3], actuators: [4]}
protocol:
  slots: {sync: {pdr: 0.9}, event: {pdr: 0.99}, data: {pdr: 0.99}, ack: {pdr: 0.99}, control: {pdr: 0.99}}
`))
	if err != nil {
		log.Fatal(err)
	}
	file, err := os.CreateTemp("", "wcb-*.log")
	if err != nil {
		log.Fatal(err)
	}
	const seed = 1
	writeErr := firmware.WriteLog(context.Background(), file, site, wcb.EventTriggered, seed)

	c, err := firmware.Calibrate([]string{file.Name()}, nil)
	if err := errors.Join(writeErr, err, file.Close(), os.Remove(file.Name())); err != nil {
		log.Fatal(err)
	}
	sync := c.Slots[wcb.Sync]
	fmt.Println(c.Epochs, "epochs of", c.Scenario.Protocol.Epoch)
	fmt.Printf("loss of S floods: %.1f in %d trials\n", sync.Loss.Mean, sync.Trials)
	// Output:
	// 500 epochs of 5s
	// loss of S floods: 0.1 in 1500 trials
}
