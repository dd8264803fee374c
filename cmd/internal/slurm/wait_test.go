//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"testing"
)

// The script stands in for a squeue whose controller is busy at the first look.
func TestOneFailedLookDoesNotEndTheWait(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("PATH", folder)
	script := "#!/bin/sh\n[ -e \"$0.seen\" ] || { : >\"$0.seen\"; exit 1; }\necho 7_1 TIMEOUT TimeLimit\n"
	if err := os.WriteFile(filepath.Join(folder, "squeue"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	var looks []Status
	err := Wait(t.Context(), Job{ID: "7"}, func(s Status) { looks = append(looks, s) })
	if err != nil || len(looks) != 2 || !looks[0].Active || looks[1].Active || looks[1].Failures[0] != "TIMEOUT" {
		t.Errorf("%+v, %v", looks, err)
	}
}
