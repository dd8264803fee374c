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

// LogFiles returns the names of the files that sbatch options give for a job's output and errors.
func LogFiles(options []string) []string {
	return slices.Concat(outputOption.values(options), errorOption.values(options))
}

// defaultLog returns the pattern for the names of an array's logs. Slurm only knows a task's index in the array,
// so the name spells out any offset, as in 1000+5.log.
func (s Submission) defaultLog(a Array) string {
	name := "%a.log"
	if a.Offset > 0 {
		name = fmt.Sprintf("%d+%s", a.Offset, name)
	}
	return strings.ReplaceAll(s.LogDir, "%", "%%") + "/" + name
}

// placeholder matches a part of a file name that Slurm fills in, such as %a. It may give a width, as in %3a.
var placeholder = regexp.MustCompile(`%(\d{0,2})(.)`)

// LogOf returns the file with a task's error messages, and whether it exists. Some placeholders, such as the
// name of the compute node, cannot be filled in here. It looks for existing files that match those, and returns
// a pattern with * unless it finds exactly one.
func (s Submission) LogOf(a Array, job Job, task int) (path string, exists bool) {
	last := func(o option) string {
		values := append([]string{""}, o.values(s.Options)...)
		return values[len(values)-1]
	}
	pattern := cmp.Or(last(errorOption), os.Getenv("SBATCH_ERROR"), last(outputOption), s.defaultLog(a))
	isComplete := true
	path = placeholder.ReplaceAllStringFunc(pattern, func(whole string) string {
		parts := placeholder.FindStringSubmatch(whole)
		width, _ := strconv.Atoi(parts[1]) // A missing width gives 0.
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
	matches, _ := filepath.Glob(path) // An invalid pattern matches nothing.
	if len(matches) == 1 {
		return matches[0], true
	}
	return path, len(matches) > 0
}
