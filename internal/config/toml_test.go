package config_test

import (
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/config"
)

func TestTOMLTableGivenTwiceGivesAWarning(t *testing.T) {
	for document, want := range map[string]string{
		"[a]\nx = 1\n[b]\n[a]\ny = 2": `s.toml:4: "a" is given twice, first on line 1`,
		"[a.b]\n[a]\n[a]":             `s.toml:3: "a" is given twice, first on line 2`,
		"a = {x = 1}\n[a]":            `s.toml:2: "a" is given twice`,
		"a = {x = 1}\n[a.b]":          `s.toml:2: "a" is given twice`,
		"a = {x = 1}\na.y = 2":        `s.toml:2: "a" is given twice`,
		"a.x = 1\n[a]":                `s.toml:2: "a" is given twice`,
		"[a.b]\n[a]\nb.x = 1":         `s.toml:3: "b" is given twice`,
		"a = [{x = 1}]\n[[a]]":        `s.toml:2: "a" is given twice`,
		"a = [{x = 1}]\n[a.b]":        `s.toml:2: "a" is given twice`,
		"[[a]]\n[a.b]\n[a.b]":         `s.toml:3: "b" is given twice`,
	} {
		tree, err := config.Parse("s.toml", []byte(document))
		if err != nil {
			t.Fatalf("%q: %v", document, err)
		}
		if len(tree.Warnings) != 1 || !strings.Contains(tree.Warnings[0], want) {
			t.Errorf("%q gives %q, want %s", document, tree.Warnings, want)
		}
	}
}

func TestTOMLTableMayGrowAsTheStandardAllows(t *testing.T) {
	for _, document := range []string{
		"[a.b]\nx = 1\n[a]\ny = 2",
		"a.x = 1\na.y = 2",
		"a.x = 1\n[a.b]",
		"a = {b.x = 1, b.y = 2}",
		"[[a]]\n[a.b]\n[[a]]\n[a.b]",
		"[[a]]\nb.x = 1\n[[a]]\nb.x = 2",
	} {
		tree, err := config.Parse("s.toml", []byte(document))
		if err != nil {
			t.Fatalf("%q: %v", document, err)
		}
		if tree.Warnings != nil {
			t.Errorf("%q: %q", document, tree.Warnings)
		}
	}
}
