//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"testing"
)

// The script stands in for a squeue whose controller is busy when it is first asked.
func TestOneFailedQueryDoesNotEndTheWait(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("PATH", folder)
	script := "#!/bin/sh\n[ -e \"$0.seen\" ] || { : >\"$0.seen\"; exit 1; }\necho 7_1 TIMEOUT TimeLimit\n"
	if err := os.WriteFile(filepath.Join(folder, "squeue"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	var statuses []Status
	err := Wait(t.Context(), Job{ID: "7"}, func(s Status) { statuses = append(statuses, s) })
	if err != nil || len(statuses) != 2 || !statuses[0].Active || statuses[1].Active ||
		statuses[1].Failures[0] != "TIMEOUT" {
		t.Errorf("%+v, %v", statuses, err)
	}
}
