package release_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/release"
)

func TestVersionsAreComparedAsNumbers(t *testing.T) {
	for version, want := range map[string]bool{
		"": true, "1.0.0": true, "1.1.0": true, "1.1.30": true, release.Version: false, "1.100.0": false,
		"10.0.0": false,
	} {
		if release.IsOlder(version) != want {
			t.Errorf("that %q is older than %s is %v", version, release.Version, want)
		}
	}
}
