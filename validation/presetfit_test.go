package validation

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// The whole search takes minutes, so this repeats its winning point and one that loses.
func TestThePresetsHaveTheFittedPathLoss(t *testing.T) {
	testkit.Long(t)
	o := PresetFitOptions{Floods: 20_000, Seed: 1}
	fitted := testkit.Must(o.candidate(t.Context(), presetPathLoss{ShadowingDB: 6, CornerDBPerM: 0.5}))
	for _, testbed := range []*published.Testbed{&published.Hall, &published.Dept} {
		got, want := testkit.Must(fitted.load(testbed)), testkit.Load(t, testbed.Preset)
		if !slices.Equal(got.Network.Links, want.Network.Links) {
			t.Errorf("%s does not have %+v", testbed.Name, fitted.presetPathLoss)
		}
	}
	even := testkit.Must(o.candidate(t.Context(), presetPathLoss{ShadowingDB: 0, CornerDBPerM: 0.5}))
	if even.OnTarget || even.Misfit < fitted.Misfit {
		t.Errorf("%+v does no worse than %+v", even, fitted)
	}
}
