package slurm

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// LogFiles returns the files to which options send a job's output and errors.
func LogFiles(options []string) []string {
	return slices.Concat(outputOption.values(options), errorOption.values(options))
}

// defaultLog names each task's log by its index in the array, which is all that Slurm knows.
func (s Submission) defaultLog(a Array) string {
	name := "%a.log"
	if a.Offset > 0 {
		name = fmt.Sprintf("%d+%s", a.Offset, name)
	}
	return strings.ReplaceAll(s.LogDir, "%", "%%") + "/" + name
}

// placeholder is a part of a file name that Slurm fills in, with the width to pad a number to.
var placeholder = regexp.MustCompile(`%(\d{0,2})(.)`)

// LogOf returns the file that has a task's error messages, and whether it exists. A placeholder
// that only the node could fill in, such as its name, is matched against the files that are there.
func (s Submission) LogOf(a Array, job Job, task int) (path string, exists bool) {
	last := func(o option) string {
		values := append([]string{""}, o.values(s.Options)...)
		return values[len(values)-1]
	}
	pattern := cmp.Or(last(errorOption), os.Getenv("SBATCH_ERROR"), last(outputOption), s.defaultLog(a))
	isComplete := true
	path = placeholder.ReplaceAllStringFunc(pattern, func(whole string) string {
		parts := placeholder.FindStringSubmatch(whole)
		width, _ := strconv.Atoi(parts[1]) // none is 0
		switch parts[2] {
		case "%":
			return "%"
		case "a":
			return fmt.Sprintf("%0*d", width, task-a.Offset)
		case "A":
			return fmt.Sprintf("%0*s", width, job.ID)
		case "x":
			return cmp.Or(last(jobNameOption), jobName)
		}
		isComplete = false
		return "*"
	})
	if !filepath.IsAbs(path) {
		path = filepath.Join(last(folderOption), path)
	}
	if isComplete {
		_, err := os.Stat(path)
		return path, err == nil
	}
	matches, _ := filepath.Glob(path) // a name that is no valid pattern matches nothing
	if len(matches) == 1 {
		return matches[0], true
	}
	return path, len(matches) > 0
}
