// Command floodtimer runs S floods on the DEPT preset with the links of a file, and prints how many allocations each
// made. It uses only names that release 1.1.0 had, so that the benchmark script can build it against that release too.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const floods = 1_000_000

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: floodtimer LINKS.csv")
	}
	s, err := scenario.Load("dept", scenario.Set("network.links", os.Args[1]))
	if err != nil {
		log.Fatal(err)
	}
	p := &s.Protocol
	flooder := floodcore.NewFlooder(s.Network.Channel, rand.New(rand.NewPCG(1, 2)))
	flood := floodcore.Flood{
		Slot: &p.Slots[wcb.Sync], Initiators: []int{s.Network.Roles.Controller},
		Awake: floodcore.AllNodes(len(s.Network.IDs)),
	}
	epoch := 0
	runFlood := func() {
		epoch++
		flood.Start, flood.Frequency = flood.Start+p.Epoch, p.Frequency(epoch, 0)
		flooder.Run(&flood)
	}
	for range p.Hopping { // The first flood on each channel builds its tables.
		runFlood()
	}
	fmt.Println(testing.AllocsPerRun(floods, runFlood), "allocations in each flood")
}
