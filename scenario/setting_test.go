package scenario_test

import (
	"fmt"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestSettingsMoveAndAddTheNodesOfAFile(t *testing.T) {
	s := testkit.Must(withFile(t, "id,x,y\na,0,0\nb,20,4\n", "network: {positions: data, "+twoRoles+"}",
		scenario.Set("network.positions.b.x", "30"), scenario.Set("network.positions.r.1", "{x: 15, y: 1}")))
	moved := testkit.Must(s.With(scenario.Set("network.positions.b.y", "5")))
	saved := testkit.Must(scenario.Parse("saved.yaml", testkit.Must(moved.YAML("."))))
	for want, s := range map[string]*scenario.Scenario{"[{0 0 0} {30 4 0} {15 1 0}]": s,
		"[{0 0 0} {30 5 0} {15 1 0}]": saved} {
		if got := fmt.Sprint(s.Network.Positions); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if _, err := s.With(scenario.Set("network.positions.B.x", "1")); err == nil {
		t.Error("a new node needs both coordinates")
	}
}
