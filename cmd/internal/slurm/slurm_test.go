package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestQuietIsDroppedInEveryForm(t *testing.T) {
	for given, want := range map[string]string{
		"--quiet --time=5": "--time=5", "--qui -Q": "", "-HQ": "-H", "-QHJQ": "-HJQ",
		"--qos=Quick -J Q --comment=-Q -": "--qos=Quick -J Q --comment=-Q -",
	} {
		if got := strings.Join(withoutQuiet(strings.Fields(given)), " "); got != want {
			t.Errorf("%q becomes %q, want %q", given, got, want)
		}
	}
}

func TestOptionsThatChangeTheTasksAreRefusedHoweverShort(t *testing.T) {
	for word, isRefused := range map[string]bool{
		"--array=1": true, "--arr=1": true, "-a1": true, "-Ha1": true, "--wrap=x": true, "--test": true,
		"--account=a": false, "--time=5": false, "--wait": false, "-Aa": false, "--arrays": false, "a": false,
	} {
		if err := CheckOptions([]string{word}); (err != nil) != isRefused {
			t.Errorf("%s gives %v", word, err)
		}
	}
}

func TestTheLogIsWhereSlurmWritesIt(t *testing.T) {
	t.Setenv("SBATCH_ERROR", "")
	t.Chdir(t.TempDir())
	for _, name := range []string{"node7-2.out", "a-2.many", "b-2.many", "out-2.txt"} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		options, want string
		exists        bool
	}{
		{"", "100%/10+2.log", false},
		{"--output=out-%a.txt", "out-2.txt", true},
		{"-o first --outp %A_%3a", "4711_002", false},
		{"-e errors-%x -oout-%a.txt", "errors-wcbplan", false},
		{"-J mine -D runs -o %x%%", "runs/mine%", false},
		{"-D runs -o /logs/%6A", "/logs/004711", false},
		{"-o %N-%a.out", "node7-2.out", true},
		{"-o %N-%a.many", "*-2.many", true},
		{"-o %N-%a.none", "*-2.none", false},
		{"-o", "100%/10+2.log", false},
	} {
		s := Submission{LogDir: "100%", Options: strings.Fields(c.options)}
		path, exists := s.LogOf(Array{Offset: 10}, Job{ID: "4711"}, 12)
		if filepath.ToSlash(path) != c.want || exists != c.exists {
			t.Errorf("%q gives %s, which exists: %v", c.options, path, exists)
		}
	}
	if path, _ := (Submission{LogDir: "logs"}).LogOf(Array{}, Job{}, 3); filepath.ToSlash(path) != "logs/3.log" {
		t.Errorf("the first array logs to %s", path)
	}
	if got := LogFiles(strings.Fields("--out=a -t 5 -e b")); !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("the logs are %q", got)
	}
}

// The states and reasons are those of squeue(1).
func TestAWaitThatMayNeverEndIsToldFromTheQueue(t *testing.T) {
	for tasks, want := range map[string]Status{
		"RUNNING None, PENDING None":                      {Active: true},
		"RUNNING Odd":                                     {Active: true},
		"PENDING Priority":                                {Active: true, Queued: []string{"Priority"}},
		"PENDING DependencyNeverSatisfied":                {Active: true, Stuck: []string{"DependencyNeverSatisfied"}},
		"COMPLETED None, PENDING PartitionTimeLimit":      {Active: true, Stuck: []string{"PartitionTimeLimit"}},
		"PENDING JobHeldUser":                             {Active: true, Held: true},
		"REQUEUE_HOLD None":                               {Active: true, Held: true},
		"TIMEOUT TimeLimit, COMPLETED None, TIMEOUT None": {Failures: []string{"TIMEOUT"}},
	} {
		var got Status
		for task := range strings.SplitSeq(tasks, ", ") {
			state, reason, _ := strings.Cut(task, " ")
			got.add(state, reason)
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s gives %+v, want %+v", tasks, got, want)
		}
	}
}
