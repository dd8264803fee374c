package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// correctedStatus has the command lines whose status changed because a wrong result was corrected.
// In release 1.0.0 the formulas disagreed with the simulation on these.
var correctedStatus = map[string]string{
	"wcbplan validate dept --rare": "0",
	"wcbplan validate examples/link-table/scenario.yaml " +
		"--set 'network.generator={kind: random, nodes: 100, width_m: 300, height_m: 300, seed: 1}'": "0",
}

// The newest release goes first. An older one then skips each line that has been run, unless it
// reads one of that release's own examples.
func TestTheCommandLinesOfEveryReleasedManualStillWork(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	testkit.Program(t, "coinor-csdp", "csdp")
	done := map[string]bool{}
	for _, release := range slices.Backward(releases) {
		folder, stored := t.TempDir(), "testdata/manual-"+release
		if err := os.CopyFS(folder, os.DirFS(stored)); err != nil {
			t.Fatal(err)
		}
		for number, entry := range linesOf(t, stored+"/commands.txt") {
			status, line, _ := strings.Cut(entry, " ")
			if corrected, ok := correctedStatus[line]; ok {
				status = corrected
			}
			if status == "#" || done[status+line] && !strings.Contains(line, "examples/") {
				continue
			}
			done[status+line] = true
			t.Run(fmt.Sprintf("%s/line %d", release, number+1), func(t *testing.T) {
				expectStatus(t, folder, line, status)
			})
		}
	}
}

func expectStatus(t *testing.T, folder, line, status string) {
	t.Helper()
	script := `export XDG_CACHE_HOME="$PWD/cache"; status=0; (` + line + `) || status=$?; echo "status $status"`
	var out string
	if strings.Contains(line, "--slurm") || strings.Contains(line, "--config") { // the manual's file asks for Slurm
		out = onSlurm(t, folder, script)
	} else {
		out = string(shellIn(t, folder, script))
	}
	if !strings.HasSuffix(out, "status "+status+"\n") {
		t.Errorf("%s\nhad status %s, and now gives:\n%s", line, status, out)
	}
}
