package assess

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestOnlyARelayWithNoStandInIsCritical(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 0.1, requirements: {max_failure: 1e-3},
		network: {symmetric: true, links: [{src: C, dst: left, prr: 1}, {src: C, dst: right, prr: 1},
		{src: left, dst: bridge, prr: 1}, {src: right, dst: bridge, prr: 1}, {src: bridge, dst: S, prr: 1},
		{src: C, dst: good, prr: 1}, {src: good, dst: A, prr: 1}, {src: C, dst: A, prr: 0.3}],
		interference: [{nodes: [left], mean_on: 1ms, mean_off: 100s}], failures: [{node: right, at: 1h}],
		controller: C, sensors: [S], actuators: [A]}}`)
	design := testkit.Must(deploy(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 1}))
	a := testkit.Must(design.tryDeadRelays(t.Context(), 4))
	var got []string
	for _, d := range a.Critical {
		got = append(got, d.ID+" "+d.Misses[0])
	}
	if !slices.Equal(got, []string{"bridge connection", "good max_failure"}) || a.RelaysTried != 4 {
		t.Errorf("of %d tried: %q", a.RelaysTried, got)
	}
}

// S hangs on bridge alone. Of what A receives from nearer nodes, strong gives 0.9/1.3 and weak 0.4/1.3.
// Of what B receives, half gives 0.2/0.4. Nothing relies on leaf, and links towards the controller do not count.
func TestRelaysAreOrderedByHowMuchOthersRelyOnThem(t *testing.T) {
	s := testkit.Parse(t, `{version: 1, epoch: 10s, network: {symmetric: true, links: [
		{src: C, dst: leaf, prr: 1}, {src: C, dst: weak, prr: 1}, {src: C, dst: half, prr: 1},
		{src: C, dst: strong, prr: 1}, {src: C, dst: bridge, prr: 1}, {src: C, dst: T, prr: 1},
		{src: weak, dst: A, prr: 0.4}, {src: strong, dst: A, prr: 0.9}, {src: bridge, dst: S, prr: 1},
		{src: half, dst: B, prr: 0.2}, {src: T, dst: B, prr: 0.2}],
		controller: C, sensors: [S, T], actuators: [A, B]}}`)
	if got := RelaysByImportance(s.Network); !slices.Equal(got, []string{"bridge", "strong", "half", "weak", "leaf"}) {
		t.Error(got)
	}
}

// Without the relay, the one command crosses a link that delivers 0.9, so the failure is right at its limit.
func TestARelayWithoutWhichTheFormulasCannotTellIsNotCritical(t *testing.T) {
	t.Parallel()
	s := testkit.Parse(t, `{version: 1, epoch: 10s, event_rate: 1, requirements: {max_failure: 0.1},
		protocol: {control_slots: 1, slots: {control: {n: 1}}},
		network: {channel: links, symmetric: true, controller: C, sensors: [S], actuators: [A], links: [
			{src: C, dst: S, prr: 1}, {src: C, dst: A, prr: 0.9},
			{src: C, dst: R, prr: 1}, {src: R, dst: A, prr: 1}]}}`)
	design := testkit.Must(deploy(t.Context(), s, wcb.Periodic, RobustnessOptions{Seed: 1}))
	if got := testkit.Must(design.tryDeadRelays(t.Context(), 1)); len(got.Critical) != 0 || len(got.UndecidedRelays) != 1 {
		t.Errorf("%+v", got)
	}
}
