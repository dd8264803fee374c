package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2/unstable"
	"go.yaml.in/yaml/v3"
)

type document struct{ name, text string }

// nested returns documents whose deepest value is inside so many maps and lists, on the last line.
func nested(levels int) []document {
	repeat := strings.Repeat
	lists := repeat("[", levels-1) + "1.5" + repeat("]", levels-1)
	indented := ""
	for i := range min(levels, maxDepth+1) {
		indented += "\n" + repeat(" ", i) + "a:"
	}
	return []document{
		{"s.json", "{\"b\": \"\\\"\",\n\"a\":" + lists + "}"},
		{"s.json", "{\"b\": \"\u2028\",\n\"a\":" + lists + "}"},
		{"s.yaml", "b: it's [\na: " + lists},
		{"s.yaml", "b: |\n  \"\na: " + lists},
		{"s.yaml", "b: \"\u2028\"\na: " + lists},
		{"s.yaml", "#\n" + repeat("- ", levels) + "1"},
		{"s.yaml", indented + " 1"},
		{"s.toml", "b = '''a''''\na = " + lists},
		{"s.toml", "b = '\\'\n" + repeat("a.", levels-1) + "a = 1.5"},
		{"s.toml", "# '\n" + repeat(`"a" . `, levels-1) + "a = 1.5"},
		{"s.toml", "\n[" + repeat("a.", levels-1) + "a]"},
		{"s.toml", "[a.a]\n" + repeat("a.", levels-3) + "a = 1"},
		{"s.toml", "\na = " + repeat("{b.b = 1, a = ", levels-2) + "[1]" + repeat("}", levels-2)},
	}
}

func TestNestingIsReadUpToTheLimit(t *testing.T) {
	for _, d := range nested(maxDepth) {
		if _, err := Parse(d.name, []byte(d.text)); err != nil {
			t.Errorf("%q: %v", d.text, err)
		}
	}
	for _, d := range append(nested(maxDepth+1), nested(5000)...) {
		line := 1 + strings.Count(d.text, "\n")
		if d.name == "s.yaml" {
			line += strings.Count(d.text, "\u2028") // YAML ends a line there
		}
		want := fmt.Sprintf("%s:%d: is nested more deeply than the limit of 32 levels", d.name, line)
		if _, err := Parse(d.name, []byte(d.text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%.80q gives %v, want %s", d.text, err, want)
		}
	}
}

var looksDeep = strings.Repeat("[{a.- ", 1000) + "a"

// textsThatLookDeep all give looksDeep, perhaps with more around it, to the key a.
func textsThatLookDeep(deep string) []document {
	return []document{
		{"s.json", `{"a": "\"` + deep + `"}`},
		{"s.yaml", `a: "\"` + deep + `" # ` + deep},
		{"s.yaml", "a: 'it''s\n  " + deep + "'"},
		{"s.yaml", "a: x " + deep},
		{"s.yaml", "a: x\n " + deep},
		{"s.yaml", "a: &b !!str |\n x: y\n\n " + deep},
		{"s.yaml", "b:\n- c: >\n   " + deep + "\n  d: '\\'\na:\n  x\n " + deep},
		{"s.yaml", "{b: [it's, x], # " + deep + "\n a: '" + deep + "'}"},
		{"s.toml", `a = "\"` + deep + `" # ` + deep},
		{"s.toml", `b = ['\', """x""""]` + "\na = '" + deep + "'"},
		{"s.toml", "a = '''it's\n" + deep + "'''\n['" + deep + "']"},
	}
}

func TestStringsAndCommentsAreNotNesting(t *testing.T) {
	for _, d := range textsThatLookDeep(looksDeep) {
		tree, err := Parse(d.name, []byte(d.text))
		if err != nil {
			t.Fatalf("%.40q: %v", d.text, err)
		}
		if text, _, _ := tree.Text("a"); !strings.Contains(text, looksDeep) {
			t.Errorf("%.40q gives %.40q", d.text, text)
		}
	}
}

func TestAliasesAreCountedAsIfWrittenOut(t *testing.T) {
	doubling := "a0: &a0 [1, 1]\n"
	for i := range 14 {
		doubling += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	longText := "a: &a " + strings.Repeat("x", 1<<20) + "\nb: [" + strings.Repeat("*a, ", 256) + "]"
	for text, want := range map[string]string{
		doubling:     fmt.Sprintf("for a file of this size, %d values", 100_000+2*len(doubling)),
		longText:     "s.yaml:2: aliases expand too far: the limit is 256 MiB of text",
		"a: &a [*a]": "s.yaml:1: is nested more deeply than the limit of 32 levels",
	} {
		if _, err := Parse("s.yaml", []byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40q gives %v, want %s", text, err, want)
		}
	}
}

func TestEachRepeatOfAnAliasKeepsItsLine(t *testing.T) {
	tree, err := Parse("s.yaml", []byte("a: &a x\nb: *a\nc: *a\n<<: {c: y, d: z}"))
	if err != nil {
		t.Fatal(err)
	}
	for key, want := range map[string]string{"a": "x:1", "b": "x:2", "c": "x:3", "d": "z:4"} {
		if text, line, _ := tree.Text(key); fmt.Sprint(text, ":", line) != want {
			t.Errorf("%s is %s on line %d, want %s", key, text, line, want)
		}
	}
}

func addSeeds(f *testing.F) {
	for _, d := range append(nested(maxDepth), textsThatLookDeep(strings.Repeat("[", 40))...) {
		f.Add([]byte(d.text))
	}
}

func yamlLevels(y *yaml.Node) (levels int) {
	for _, child := range y.Content {
		levels = max(levels, yamlLevels(child))
	}
	if y.Kind == yaml.MappingNode || y.Kind == yaml.SequenceNode {
		levels++
	}
	return levels
}

// FuzzYAMLDepth checks that the scan refuses nothing that the library finds to be within the limit.
func FuzzYAMLDepth(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		data = bytes.ReplaceAll(data, []byte("@"), bytes.Repeat([]byte("["), maxDepth+1))
		refusal := checkYAMLDepth("s", data)
		if refusal == nil {
			return
		}
		for decoder := yaml.NewDecoder(bytes.NewReader(data)); ; {
			var root yaml.Node
			err := decoder.Decode(&root)
			if errors.Is(err, io.EOF) {
				t.Fatalf("%q: %v", data, refusal)
			}
			if err != nil || yamlLevels(&root) > maxDepth {
				return
			}
		}
	})
}

// tomlLevels counts as checkTOMLDepth does, but in what the library has parsed.
func tomlLevels(n *unstable.Node) int {
	keys, deepest := 0, 0
	for children := n.Children(); children.Next(); {
		if children.Node().Kind == unstable.Key {
			keys++
		}
		deepest = max(deepest, tomlLevels(children.Node()))
	}
	switch n.Kind {
	case unstable.Array:
		return deepest + 1
	case unstable.InlineTable:
		return max(deepest, 1)
	}
	return keys + deepest
}

// FuzzTOMLDepth checks that the scan and the library agree on valid TOML.
func FuzzTOMLDepth(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		refusal := checkTOMLDepth("s", data)
		header, deepest := 0, 0
		var p unstable.Parser
		for p.Reset(data); p.NextExpression(); {
			levels := tomlLevels(p.Expression())
			if p.Expression().Kind == unstable.KeyValue {
				levels += header
			} else {
				header = levels
			}
			deepest = max(deepest, levels)
		}
		if p.Error() == nil && (deepest > maxDepth) != (refusal != nil) {
			t.Fatalf("%q has %d levels, and gives %v", data, deepest, refusal)
		}
	})
}
