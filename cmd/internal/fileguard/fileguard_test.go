package fileguard

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

func TestAGuardKnowsOnlyWhatIsReadWhileItIsActive(t *testing.T) {
	path := testkit.Write(t, t.TempDir(), "input", "text")
	testkit.Must(textfile.Read(path))
	var reported error
	g := Start(func(err error) { reported = err })
	if err := g.Reserve(path); err != nil {
		t.Errorf("an earlier read counts: %v", err)
	}
	if _, err := textfile.OpenSource(path); err == nil || reported == nil || g.Check(path) == nil {
		t.Errorf("reading an output gives %v, and reports %v", err, reported)
	}
	g.Stop()
	if _, err := textfile.Read(path); err != nil {
		t.Errorf("the guard outlives its command: %v", err)
	}
}
