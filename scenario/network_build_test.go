package scenario_test

import (
	"path/filepath"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// withFile loads a scenario that has a file called data beside it.
func withFile(t *testing.T, data, yaml string, settings ...scenario.Setting) (*scenario.Scenario, error) {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, "data", data)
	return scenario.Parse(filepath.Join(dir, "site.yaml"), []byte("{version: 1, epoch: 1s, "+yaml+"}"), settings...)
}

const twoRoles = "controller: a, sensors: [b], actuators: [b]"

func TestDoubtfulLinksAreNamed(t *testing.T) {
	const pair = "src,dst,prr\na,b,1\nb,a,1\n"
	for _, c := range []struct{ table, more, says string }{
		{"src,dst,prr,rssi\na,b,0.6,-70\nb,a,1,-70\n", "", "a→b delivered 60 %, but its RSSI of -70 dBm implies 100 %"},
		{"src,dst,prr,rssi\na,b,0.9,-70\nb,a,0.9,-70\n", "", "set network.channel to links"},
		{"src,dst,prr,rssi\na,b,0.6,-70\nb,a,1,-70\n", ", channel: links", ""},
		{"src,dst,prr,rssi\na,b,0.99,-70\nb,a,1,-70\n", "", ""},
		{"src,dst,score,rssi\na,b,0.6,-70\nb,a,1,-70\n", "", `not used: "score"`},
		{pair + "a,B,1\nB,a,1\n", "", "differ only in case"},
		{pair + "b,c,1\n", "", "never send"},
		{pair + "b,c,1\n", ", symmetric: true", ""},
		{pair + "b,c,1\nc,b,0.01\nc,a,0.02\n", "", "node c depends on the link c→a, which delivers 2 %"},
		{pair + "b,c,1\nc,b,1\na,c,0.01\n", "", ""},
	} {
		warnings := testkit.Must(withFile(t, c.table, "network: {links: data, "+twoRoles+c.more+"}")).Warnings
		if c.says == "" && warnings != nil || c.says != "" && !testkit.Warns(warnings, c.says) {
			t.Errorf("%q%s: %q", c.table, c.more, warnings)
		}
	}
}
