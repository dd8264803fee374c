package sweep_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

// WCB-P does the same work in every epoch, so its duty cycle halves when the epoch doubles. The first epoch is
// too short for the slots, which makes that point invalid but does not end the sweep.
func Example() {
	s, err := scenario.Load("../examples/slot-times/scenario.yaml")
	if err != nil {
		log.Fatal(err)
	}
	axis, err := sweep.ParseAxis("epoch=10ms,10s,20s,40s")
	if err != nil {
		log.Fatal(err)
	}
	job, err := sweep.NewJob(s, sweep.Plan{Axes: []sweep.Axis{axis}}, 1)
	if err != nil {
		log.Fatal(err)
	}
	result, err := job.Run(context.Background(), sweep.Options{})
	if err != nil {
		log.Fatal(err)
	}

	atTenSeconds := result.Points[1].Model.Periodic.DutyCycle
	for _, point := range result.Points {
		if point.Error != "" {
			fmt.Printf("%s: not valid\n", point.Values[0])
			continue
		}
		ratio := point.Model.Periodic.DutyCycle / atTenSeconds
		fmt.Printf("%s: %.2f times the duty cycle at 10s\n", point.Values[0], ratio)
	}
	// Output:
	// 10ms: not valid
	// 10s: 1.00 times the duty cycle at 10s
	// 20s: 0.50 times the duty cycle at 10s
	// 40s: 0.25 times the duty cycle at 10s
}

// The two shards run one after the other here. They could as well run on two machines, each of which
// makes the same job.
func ExampleMerge() {
	s, err := scenario.Load("../examples/slot-times/scenario.yaml")
	if err != nil {
		log.Fatal(err)
	}
	axis := sweep.Axis{Key: "epoch", Values: []string{"1s", "2s", "3s", "4s", "5s"}}
	job, err := sweep.NewJob(s, sweep.Plan{Axes: []sweep.Axis{axis}}, 1)
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "shards")
	if err != nil {
		log.Fatal(err)
	}

	var paths []string
	for number := 1; number <= 2; number++ {
		shard, err := job.Run(context.Background(), sweep.Options{Shard: number, Shards: 2})
		if err != nil {
			log.Fatal(err)
		}
		var text bytes.Buffer
		if err := shard.WriteJSON(&text); err != nil {
			log.Fatal(err)
		}
		path := filepath.Join(folder, fmt.Sprintf("shard-%d.json", number))
		if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
			log.Fatal(err)
		}
		paths = append(paths, path)
		fmt.Println("shard", number, "has", epochsOf(shard))
	}

	whole, err := sweep.Merge(paths)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("merged:", epochsOf(whole))
	if err := os.RemoveAll(folder); err != nil {
		log.Fatal(err)
	}
	// Output:
	// shard 1 has [1s 3s 5s]
	// shard 2 has [2s 4s]
	// merged: [1s 2s 3s 4s 5s]
}

func epochsOf(r *sweep.Result) (epochs []string) {
	for _, point := range r.Points {
		epochs = append(epochs, point.Values[0])
	}
	return epochs
}
