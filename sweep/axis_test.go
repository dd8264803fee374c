package sweep_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/sweep"
)

func TestAxes(t *testing.T) {
	for text, want := range map[string]string{
		"k=0:0.3:0.1": "0|0.1|0.2|0.3", "k=1:-1:-1": "1|0|-1", "k=0:1:0.4": "0|0.4|0.8",
		"k=500ms:1.5s:500ms": "500ms|1s|1.5s",
		"k=1e-6:1e-3:log4":   "1e-06|1e-05|0.0001|0.001", "k=1s:100s:log3": "1s|10s|100s",
		`k=[11, 26], {n: 2, window: auto},"a,b"`: `[11, 26]|{n: 2, window: auto}|"a,b"`,
		"k":                                      "needs a key and values", "k=1,,2": "an empty value",
		"k=0:1":   "is not a range",
		"k=0:1:0": "does not lead", "k=1:0:1": "does not lead",
		"k=1s:60:1s": "mixes durations", "k=0:1:log5": "ends above 0", "k=0:1:1e-6": "limit of 1000000 points",
		"k=0:x:1": "neither a number nor",
	} {
		axis, err := sweep.ParseAxis(text)
		if got := strings.Join(axis.Values, "|"); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %s, %v", text, got, err)
		}
	}
}

func FuzzAxis(f *testing.F) {
	for _, seed := range []string{"k=0:1:0.1", "k=1s:60s:log8", `k=[1, 2],'a,b'`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if axis, err := sweep.ParseAxis(text); err == nil {
			if again, err := sweep.ParseAxis(axis.String()); len(axis.Values) == 0 ||
				len(axis.Values) > sweep.MaxPoints || !slices.Equal(again.Values, axis.Values) {
				t.Errorf("%q, then %q, %v", axis.Values, again.Values, err)
			}
		}
	})
}
