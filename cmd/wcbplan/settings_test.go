package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/wcbplan/wcbplan/cmd/internal/settings"
	"github.com/wcbplan/wcbplan/cmd/internal/sweeprun"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

func configFile(t *testing.T, text string) string {
	t.Helper()
	return testkit.Write(t, t.TempDir(), "config.yaml", text)
}

// prepared returns a command as it is just before it runs.
func prepared(t *testing.T, name string, args ...string) (*app, *cobra.Command) {
	t.Helper()
	a := &app{stdout: io.Discard, stderr: io.Discard}
	c, _, err := a.commands().Find([]string{name})
	if err != nil {
		t.Fatal(err)
	}
	if err := c.ParseFlags(args); err != nil {
		t.Fatal(err)
	}
	if _, err := settings.Apply(c); err != nil {
		t.Fatal(err)
	}
	return a, c
}

func TestEveryFlagCanBeSetInAFileAndWithdrawn(t *testing.T) {
	t.Parallel()
	for _, command := range (&app{}).commands().Commands() {
		_, plain := prepared(t, command.Name())
		plain.Flags().VisitAll(func(flag *pflag.Flag) {
			if strings.HasSuffix(flag.Name, "config") {
				return
			}
			value := ""
			for _, value = range []string{"123", "0.25", "true", "6dB", "3s"} {
				if flag.Value.Set(value) == nil {
					break
				}
			}
			text := command.Name() + ": {" + flag.Name + ": " + value + "}"
			_, c := prepared(t, command.Name(), "--config", configFile(t, text))
			set := c.Flag(flag.Name)
			if got := set.Value.String(); got != flag.Value.String() || !set.Changed {
				t.Errorf("%s gives %s", text, got)
			}
			if err := settings.ResetToDefault(set); err != nil || set.Value.String() != set.DefValue ||
				set.Changed {
				t.Errorf("%s leaves %s when it is withdrawn: %v", text, set.Value, err)
			}
		})
	}
}

func TestASettingThatRepeatsTheDefaultIsGiven(t *testing.T) {
	t.Parallel()
	_, c := prepared(t, "report", "--config", configFile(t, "rare: false"))
	if !c.Flags().Changed("rare") || c.Flags().Changed("runs") {
		t.Errorf("given: rare %v, runs %v", c.Flags().Changed("rare"), c.Flags().Changed("runs"))
	}
}

func TestConfigurationFilesAreReadAsSaved(t *testing.T) {
	t.Parallel()
	const text = "---\r\nseed: 18446744073709551615\r\nsweep:\r\n---\r\n"
	utf16 := testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
	for _, saved := range []string{text, "\ufeff" + text, utf16, "\ufeff{\n\t\"seed\": 18446744073709551615\n}"} {
		if a, _ := prepared(t, "model", "--config", configFile(t, saved)); a.Seed != 1<<64-1 {
			t.Errorf("%q gives the seed %d", saved, a.Seed)
		}
	}
}

func TestEachFormatGivesTheSameSettings(t *testing.T) {
	t.Parallel()
	for _, file := range []struct{ name, text string }{
		{"f.toml", "seed = 0x10\nworkers = 2.0\nset = ['name=a/😀']"},
		{"f.toml", "seed = 1_6\n[model]\nworkers = 2e0\nset = 'name=a/😀'"},
		{"f.json", `{"seed": 16, "workers": 2, "set": ["name=a\/\ud83d\ude00"]}`},
		{"f.yaml", `{"seed": 16, "workers": 2, "set": ["name=a\/\ud83d\ude00"]}`},
		{"f.json", "# YAML\n{seed: 16, workers: 2, set: ['name=a/😀',],}"},
		{"f.yaml", "%YAML 1.2\n---\nseed: 16\nworkers: 2\nset: name=a/😀"},
		{"f.yaml", "null\n---\n&key seed: 1\nmodel: {*key : 16, workers: 2, set: name=a/😀}\n---\n~"},
	} {
		a, c := prepared(t, "model", "--config", testkit.Write(t, t.TempDir(), file.name, file.text))
		if got := fmt.Sprint(a.Seed, c.Flag("workers").Value, a.sets); got != "16 2 [name=a/😀]" {
			t.Errorf("%q gives %s", file.text, got)
		}
	}
}

func TestASettingsFilePastALimitIsRefused(t *testing.T) {
	t.Parallel()
	const tooDeep = "is nested more deeply than the limit of 32 levels"
	for _, file := range []struct{ name, text, want string }{
		{"f.toml", "set = " + strings.Repeat("[", 3<<20) + strings.Repeat("]", 3<<20), tooDeep},
		{"f.toml", strings.Repeat("a.", 20_000) + "a = 1", tooDeep},
		{"f.json", strings.Repeat(`{"a":`, 100_000), tooDeep},
	} {
		var stderr strings.Builder
		path := testkit.Write(t, t.TempDir(), file.name, file.text)
		run(t.Context(), []string{"model", "dept", "--config", path}, io.Discard, &stderr)
		if !strings.Contains(stderr.String(), file.want) {
			t.Errorf("%.20q gives %.500s", file.text, &stderr)
		}
	}
}

func TestAnotherProgramsFileGivesAShortRefusal(t *testing.T) {
	t.Parallel()
	text := "? " + strings.Repeat("x", 10_000) + "\nmodel:\n" + strings.Repeat("  colour: red\n", 1000)
	var stderr strings.Builder
	run(t.Context(), []string{"model", "dept", "--config", configFile(t, text)}, io.Discard, &stderr)
	if got := stderr.String(); strings.Count(got, "unknown key") != 20 || len(got) > 10_000 {
		t.Errorf("got %.500s", got)
	}
}

func TestBadConfigurationFilesAreRefused(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"seed: 2\nwrokers: 2":            `config.yaml:2: unknown key "wrokers"; did you mean "workers"?`,
		"colour:":                        `config.yaml:1: unknown key "colour"`,
		"colour: {}":                     `config.yaml:1: unknown key "colour"`,
		"seed: 2\nSeed: 3":               `config.yaml:2: unknown key "Seed"; did you mean "seed"?`,
		"sweep.runs: 2":                  `config.yaml:1: unknown key "sweep.runs"`,
		"model:\n  runs: 2":              `config.yaml:2: unknown key "runs" under "model"`,
		"help: true":                     `config.yaml:1: unknown key "help"`,
		"config: other.yaml":             `config.yaml:1: "config" cannot be given in a file`,
		"seed: 2\nseed: 3":               `config.yaml:2: "seed" is given twice`,
		"optimize:\noptimise:":           `config.yaml:2: "optimize" is given twice`,
		"seed: 2\n---\nseed: 3":          `config.yaml:2: a second YAML document`,
		"seed:":                          `config.yaml:1: "seed" has no value`,
		"seed: [1, 2]":                   `config.yaml:1: "seed" takes a single value`,
		"set: {epoch: 30s}":              `config.yaml:1: "set" takes a list`,
		"set: &loop [*loop]":             `config.yaml:1: is nested more deeply than the limit of 32 levels`,
		"sweep: 3":                       `config.yaml:1: "sweep" is a command`,
		"- seed":                         `config.yaml:1: expected flags`,
		"seed: [":                        `config.yaml:1: invalid YAML`,
		"sweep:\n\truns: 2":              `in place of tabs`,
		"seed: -1":                       `config.yaml:1: "-1" is not valid for --seed`,
		"workers: true":                  `config.yaml:1: "true" is not valid for --workers`,
		"floods: 200.7":                  `config.yaml:1: "200.7" is not valid for --floods`,
		"floods: .nan":                   `config.yaml:1: ".nan" is not valid for --floods`,
		"paper: maybe":                   `config.yaml:1: "maybe" is not valid for --paper; give true or false`,
		"workers: -1":                    `--workers comes from `,
		"write: fitted.json":             `--write comes from `,
		"fit: {write: a.yml, output: b}": `give "output" or "write", not both`,
	} {
		var stderr bytes.Buffer
		status := run(t.Context(), []string{"fit", "--config", configFile(t, text)}, io.Discard, &stderr)
		if status != statusBadInput || !strings.Contains(stderr.String(), want) {
			t.Errorf("%q: status %d, %s", text, status, &stderr)
		}
	}
}

// otherSettings would each change a result, or stop the command.
const otherSettings = `export WCBPLAN_CONFIG=missing.yaml WCBPLAN_SET=epoch=9s WCBPLAN_EPOCHS=9 WCBPLAN_RARE=true; `

func TestAPagesCommandDependsOnNoSettings(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	config := configFile(t, `
seed: 7
runs: 2
epochs: 50
tolerance: 20%
set: [protocol.event_slots=3, requirements.max_failure=0.5]
sweep: {vary: "epoch=15s,30s", simulate: true}
optimize: {vary: ["n=2,3", "spare_steps=0"], budget: 1e5}
`)
	for _, name := range []string{"report", "sweep", "optimize"} {
		dir := t.TempDir()
		first := filepath.Join(dir, "first.html")
		wcbplan(t, name, example("slot-times"), "--config", config, "-o", first)
		page := testkit.Read(t, first)
		testkit.Write(t, dir, "scenario.yaml", embeddedScenario(t, page))
		command := regexp.MustCompile(`<pre id="command">(.*)</pre>`).FindStringSubmatch(page)[1]
		shellIn(t, dir, otherSettings+html.UnescapeString(command))
		if !strings.Contains(command, "--seed 7") || testkit.Read(t, filepath.Join(dir, name+".html")) != page {
			t.Errorf("%s gives another page", command)
		}
	}
}

func TestASlurmScriptDependsOnNoSettings(t *testing.T) {
	t.Parallel()
	config := configFile(t, `{seed: 7, runs: 2, epochs: 20, set: "name=a,b"}`)
	dir := t.TempDir()
	a, _ := prepared(t, "sweep", "--config", config)
	flags := a.flagsOfShards(sweepFlags{vary: []string{"epoch=15s,30s"}, simulate: true})
	script := string(testkit.Must(sweeprun.SlurmOptions{Shards: 1, Scenario: "hall", Flags: flags}.Script(dir, 0)))
	// This process is the test, and the program is on the PATH.
	script = strings.Replace(script, testkit.Must(os.Executable()), "wcbplan", 1)
	shellIn(t, dir, otherSettings+"SLURM_ARRAY_TASK_ID=1\n"+script)
	want := wcbplan(t, "sweep", "hall", "--config", config, "--vary=epoch=15s,30s", "--simulate", "--shard=1/1")
	if testkit.Read(t, filepath.Join(dir, "1.json")) != string(want) {
		t.Errorf("another shard comes of\n%s", script)
	}
}

func embeddedScenario(t *testing.T, page string) string {
	t.Helper()
	var data struct{ Files map[string]string }
	text := regexp.MustCompile(`(?s)<script id="data"[^>]*>(.*?)</script>`).FindStringSubmatch(page)[1]
	if err := json.Unmarshal([]byte(text), &data); err != nil {
		t.Fatal(err)
	}
	return data.Files["scenario.yaml"]
}
