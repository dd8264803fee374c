package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/stability"
	"github.com/wcbplan/wcbplan/validation"
)

func TestEveryExampleIsPredictedByTheFormulas(t *testing.T) {
	t.Parallel()
	for _, folder := range testkit.Must(os.ReadDir(testkit.Root("examples"))) {
		t.Run(folder.Name(), func(t *testing.T) {
			if folder.Name() == "hundred-nodes" {
				testkit.Long(t)
			}
			r := asJSON[validation.Result](t, "validate", example(folder.Name()), "--runs=4", "--epochs=1500",
				"--rare=false")
			testkit.Near(t, "WCB-P's radio-on time", r.Simulation.Periodic.RadioOnMs.Mean, r.Model.Periodic.RadioOnMs,
				validation.DefaultTolerance)
		})
	}
}

func TestDesignedTriggersAreSavedAndCertified(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	saved := filepath.Join(t.TempDir(), "designed.yaml")
	wcbplan(t, "design-trigger", example("fast-plant"), "--decay=0.8", "--write", saved)
	if c := asJSON[stability.Certificate](t, "certify", saved, "--decay=0.8"); !c.Certified {
		t.Error(c.Statement)
	}
	shellIn(t, filepath.Dir(saved), `
		wcbplan certify designed.yaml --decay 9 >out || echo "status $?" >>out
		grep "the loop does not decay that fast" out; grep "status 1" out
		PATH=/nowhere "$(command -v wcbplan)" certify designed.yaml 2>out || echo "status $?" >>out
		grep coinor-csdp out; grep "status 2" out`)
}
