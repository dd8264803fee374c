package fileguard

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

func TestAGuardKnowsOnlyWhatIsReadWhileItIsActive(t *testing.T) {
	path := testkit.Write(t, t.TempDir(), "input", "text")
	testkit.Must(textfile.Read(path))
	reported := false
	g := Start(func() { reported = true })
	if err := g.Reserve(path); err != nil {
		t.Errorf("an earlier read counts: %v", err)
	}
	if _, err := textfile.OpenSource(path); err == nil || !reported || g.Refusal() == nil || g.Check(path) == nil {
		t.Errorf("reading an output gives %v, and reports %v", err, reported)
	}
	g.Stop()
	if _, err := textfile.Read(path); err != nil {
		t.Errorf("the guard outlives its command: %v", err)
	}
}
