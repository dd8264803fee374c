package firmware

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestImportKeepsChangesToATestbed(t *testing.T) {
	hall, _ := exported(t, testkit.Load(t, "hall"))
	dept, _ := exported(t, testkit.Load(t, "dept"))
	unnamed := strings.NewReplacer("\nsensors", "\n#", "\nactuators", "\n#").Replace(hall)
	for params, want := range map[string]string{
		hall + "actuators = [50, 64, 57, 52, 54]":          "19 nodes, 10 sensors, [50 64 57 52 54], pools true",
		hall + "actuators = [50]":                          "19 nodes, 10 sensors, [50], pools false",
		hall + "sensors = [75, 74]":                        "19 nodes, 2 sensors, [77 64 57 52 70], pools false",
		strings.Replace(hall, " 54,", "", 1):               "18 nodes, 10 sensors, [77 64 57 52 70], pools true",
		strings.Replace(unnamed, "[50, ", "[", 1):          "18 nodes, 10 sensors, [77 64 57 52 70], pools true",
		strings.Replace(dept, " 20, 23", " 20, 21, 23", 1): "35 nodes, 10 sensors, [19 12 5 34 27], pools true",
	} {
		s := imported(t, params)
		n := s.Network
		got := fmt.Sprintf("%d nodes, %d sensors, %v, pools %v",
			len(n.IDs), len(n.Roles.Sensors), pick(n.IDs, n.Roles.Actuators), s.Pools)
		if got != want || n.Topology == nil {
			t.Errorf("got %s, want %s, on the testbed's topology", got, want)
		}
	}
}

func TestImportWarnsOfWhatAFileHides(t *testing.T) {
	for params, want := range map[string]string{
		branching + "period = 3":                          "60 s, sped up",
		strings.Replace(branching, "period = 0.5", "", 1): "60 s, sped up",
		branching + "period = 300":                        "run as 37.9 s",
		branching + "period = 60; synch_bs = 0":           "lose synchronisation",
		branching + "# Ïðèâåò":                            "params.py:32: \"Ïðèâ\" looks like another code page",
	} {
		_, warnings, err := Import("params.py", []byte(params))
		mentions(t, fmt.Sprint(warnings, err), want)
	}
}

const branching = `"""Two sites."""
topology = 1  # the lab
period = 0.5
powers = [3, 0]
channels = (20,)
chmap = 'nohop'
n_tx_s = 3; dur_s = 9
short = 6
n_tx_ev = 2
dur_ev = short
n_tx_t = 2
dur_t = short
n_tx_a = 3
dur_a = 9
n_tx_ctrl = 1
dur_ctrl = \
    7
n_ev_slot = 1
n_ctrl_slot = 3
recovery_on = False
max_tas_recv = 3
if topology == 0:
    sinks = [1]
    nodes = [1, 2]
elif topology == 1:
    sinks = [30]   # by the "door"
    nodes = [10, 20,
             30, 40]
else:
    sinks = [9]
if topology == 2: period = 9
`

func TestImportFollowsTheBranchThatWouldRun(t *testing.T) {
	s := imported(t, branching)
	p := s.Protocol
	got := fmt.Sprint(s.Network.IDs, s.Network.Roles.Controller, s.TxPowerDBm, p.Epoch, p.Hopping, p.EventSlots,
		p.RecoveryPairs, p.ControlSlots, p.Slots[wcb.Data].Window.Round(1e6), p.Slots[wcb.Control].Window.Round(1e6))
	if want := "[10 20 30 40] 2 3 500ms [20] 1 0 3 6ms 7ms"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestImportExecutesNothing(t *testing.T) {
	for last, want := range map[string]string{
		`period = __import__("os").getpid()`: "params.py:32: period is not a plain value",
		"period = 2 * 3":                     "params.py:32: period is not a plain value",
		"period += 1":                        "params.py:32: period is not a plain value",
		"nodes = list(range(1, 5))":          "params.py:32: nodes is not a plain value",
		"for n in nodes:\n    period = n":    "params.py:32: only blocks like",
		"if site == 1:\n    period = 1":      "tests site, which is not set",
		"nodes = [1,":                        "params.py:32: a bracket or quote is not closed",
		`chmap = "all"`:                      `params.py:32: chmap is "all"`,
		"period = 0.01":                      "shorter than the active part",
		"nodes.append(50)":                   "params.py:32: nodes is not a plain value",
	} {
		if _, _, err := Import("params.py", []byte(branching+last)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v", last, err)
		}
	}
}

func nestedBlocks(levels int) string {
	var text strings.Builder
	for level := range levels {
		text.WriteString(strings.Repeat(" ", level) + "if topology == 1:\n")
	}
	return text.String() + strings.Repeat(" ", levels) + "period = 4\n"
}

func nestedBrackets(levels int) string {
	return "unused = " + strings.Repeat("(", levels) + strings.Repeat(")", levels) + "\n"
}

func TestImportReadsUpToItsLimits(t *testing.T) {
	s := imported(t, branching+nestedBrackets(200)+nestedBlocks(21))
	if s.Protocol.Epoch != 4*time.Second {
		t.Errorf("the epoch is %v", s.Protocol.Epoch)
	}
	for last, want := range map[string]string{
		nestedBrackets(201): "params.py:32: brackets are nested more deeply than the limit of 200 levels",
		nestedBlocks(22):    "params.py:53: blocks are nested more deeply than the limit of 21 levels",

		"powers = [" + strings.Repeat("1,", 100_001) + "]": "powers has more than the limit of 100000 entries",
		strings.Repeat("a = 1\n", 100_000):                 "has more than the limit of 100000 statements",
	} {
		if _, _, err := Import("params.py", []byte(branching+last)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40s gives %v", last, err)
		}
	}
}

func TestAConditionSeesAValueThatWasCopied(t *testing.T) {
	s := imported(t, branching+"first = True\nsecond = first\nfirst = 0\nif second == 1: period = 4")
	if s.Protocol.Epoch != 4*time.Second {
		t.Errorf("the epoch is %v", s.Protocol.Epoch)
	}
}

func FuzzImport(f *testing.F) {
	f.Add(branching + nestedBrackets(200) + nestedBlocks(21))
	f.Add(branching)
	f.Fuzz(func(t *testing.T, params string) {
		if content, _, err := Import("params.py", []byte(params)); err == nil {
			testkit.Parse(t, string(content))
		}
	})
}
