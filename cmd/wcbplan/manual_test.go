package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// blocks returns a page's fenced blocks in a language.
func blocks(page, language string) (all []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		all = append(all, match[1])
	}
	return all
}

func TestTheTutorialRunsAsPrinted(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	page, dir := testkit.Read(t, testkit.Root("docs/tutorial.md")), t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(testkit.Root("examples"))); err != nil {
		t.Fatal(err)
	}
	out, printed := string(shellIn(t, dir, strings.Join(blocks(page, "sh"), ""))), blocks(page, "text")
	if printed == nil {
		t.Fatal("the tutorial shows no output")
	}
	for _, want := range printed {
		if !strings.Contains(out, strings.TrimSpace(want)) {
			t.Errorf("%s\nis not in\n%s", want, out)
		}
	}
}

func TestTheManualsLinksCommandsAndScenariosAreValid(t *testing.T) {
	t.Parallel()
	links := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	commands := regexp.MustCompile("(?m)(?:^|`)wcbplan ([a-z-]+)([^`\n]*)(?:`|$)")
	for _, path := range append(testkit.Must(filepath.Glob(testkit.Root("docs/*.md"))), testkit.Root("README.md")) {
		page := testkit.Read(t, path)
		for _, link := range links.FindAllStringSubmatch(page, -1) {
			target := filepath.Join(filepath.Dir(path), link[1])
			heading := "# " + strings.ReplaceAll(link[2], "-", " ") + "\n"
			if _, err := os.Stat(target); err != nil ||
				link[2] != "" && !strings.Contains(strings.ToLower(testkit.Read(t, target)), heading) {
				t.Errorf("%s: %s leads nowhere", path, link[0])
			}
		}
		for _, yaml := range blocks(page, "yaml") {
			if strings.HasPrefix(yaml, "# config.yaml") {
				config := testkit.Write(t, t.TempDir(), "config.yaml", yaml)
				wcbplan(t, "sweep", "hall", "--config", config, "--simulate=false", "--slurm=false")
			} else {
				testkit.Parse(t, yaml)
			}
		}
		for _, line := range commands.FindAllStringSubmatch(strings.Join(blocks(page, "sh"), "")+
			strings.ReplaceAll(page, "\nwcbplan", "\n"), -1) {
			c, _, err := (&app{}).commands().Find([]string{line[1]})
			if err == nil {
				err = c.ParseFlags(strings.Fields(strings.ReplaceAll(line[2], "RATE", "1")))
			}
			if err != nil {
				t.Errorf("%s: %s: %v", path, line[0], err)
			}
		}
	}
}
