package scenario

import (
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/internal/config"
)

// KeyPaths lists the keys that hold a value, for the tests outside the package.
func KeyPaths() (paths []string) {
	for _, key := range declaredKeys() {
		paths = append(paths, key.Path)
	}
	return paths
}

func TestEveryKeySaysWhatItAffects(t *testing.T) {
	for _, leaf := range config.Leaves[spec]() {
		if _, err := parseEffects(leaf.Path, leaf.Tag.Get("affects")); err != nil {
			t.Error(err)
		}
		if need := leaf.Tag.Get("needs"); !slices.Contains([]string{"", "topology", "steps", "rssi", "bernoulli",
			"links", "physical"}, need) {
			t.Errorf("%s needs %q, which is not known", leaf.Path, need)
		}
	}
}
