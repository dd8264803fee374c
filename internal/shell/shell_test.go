package shell

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestAShellPassesEachWordOn(t *testing.T) {
	words := []string{
		"", "a b", "it's", "$(echo x)", "`echo x`", "*", "~", "a\nb", `\`, "a;b", "#", "--set=epoch=5s", "[1, 2]",
	}
	out, err := exec.CommandContext(t.Context(), testkit.Program(t, "dash", "sh"), "-c",
		"printf '%s|' "+Join(words...)).Output()
	if want := strings.Join(words, "|") + "|"; string(out) != want {
		t.Errorf("got %q, %v", out, err)
	}
}
