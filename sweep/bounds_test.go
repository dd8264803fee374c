package sweep_test

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

func csvRows(r *sweep.Result) [][]string {
	var text strings.Builder
	testkit.Must(0, r.WriteCSV(&text))
	return testkit.Must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
}

// The link loses no flood, so the loss of commands is a bound unless the scenario gives it. A pdr of 2 is not valid.
func TestTheLastColumnsMarkTheBoundsOfAMergedShard(t *testing.T) {
	s := testkit.Parse(t, `{version: 1, epoch: 1s, event_rate: 0.5,
  network: {symmetric: true, controller: c, sensors: [s], actuators: [s], links: [{src: c, dst: s, prr: 1}]}}`)
	job := newJob(s, 1, nil, "protocol.slots.control.pdr=null,0.9,2")
	shard := asJSON(job.Run(t.Context(), sweep.Options{Shard: 1, Shards: 1}))
	rows := csvRows(testkit.Must(sweep.Merge([]string{testkit.Write(t, t.TempDir(), "shard", shard)})))
	first := slices.Index(rows[0], "event_triggered.mean_latency_ms") + 1
	if len(rows[0]) != first+6 {
		t.Fatalf("the columns are %q", rows[0])
	}
	for key, want := range map[string][]string{
		"collection": {"true", "true", ""}, "actuation": {"true", "false", ""}, "end_to_end": {"true", "false", ""},
	} {
		column := first + slices.Index(rows[0][first:], "failure_is_upper_bound."+key)
		if got := []string{rows[1][column], rows[2][column], rows[3][column]}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", key, got, want)
		}
	}
}

func TestShardsOfOlderReleasesDoNotSayWhatIsABound(t *testing.T) {
	for _, folder := range []string{"v1", "v1/release-1.1.0"} {
		folder = testkit.Root("cmd/wcbplan/testdata", folder)
		rows := csvRows(testkit.Must(sweep.Merge([]string{folder + "/shard-1.json", folder + "/shard-2.json"})))
		for _, row := range rows[1:] {
			if marks := row[len(row)-6:]; strings.Join(marks, "") != "" {
				t.Errorf("%s: got %q", folder, marks)
			}
		}
	}
}
