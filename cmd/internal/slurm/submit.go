package slurm

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Array is the tasks of one Slurm job array, which runs a script once for each.
type Array struct {
	Tasks []int // in ascending order, and above Offset
	// Offset is what the script must add to $SLURM_ARRAY_TASK_ID to get its task.
	Offset int
}

// Submission is a set of tasks for [Submit].
type Submission struct {
	Tasks   []int    // in ascending order, from 1
	LogDir  string   // the folder for the log of each task; see [Submission.LogOf]
	Options []string // for sbatch; they can override the job's name and its log files
	// Script writes an array's script, and returns its path.
	Script func(Array) (string, error)
	// Submitted is called as soon as each job is submitted, so that the caller knows of it even if a later one fails.
	Submitted func(Array, Job) error
}

const jobName = "wcbplan"

// defaultMaxIndex is the highest array index that Slurm allows by default: one less than MaxArraySize in
// slurm.conf(5).
const defaultMaxIndex = 1000

// Submit submits the tasks as one array, or as several if the cluster limits an array's highest index
// (MaxArraySize) or its length (max_array_tasks). It finds the limit by trying smaller arrays until one is
// accepted, because only sbatch knows which cluster a job goes to.
func Submit(ctx context.Context, s Submission) error {
	for tasks, maxIndex := s.Tasks, slices.Max(s.Tasks); len(tasks) > 0; {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		array := firstArray(tasks, maxIndex)
		highest := slices.Max(array.Tasks) - array.Offset
		switch err := s.submit(ctx, array); {
		case err == nil:
			tasks = tasks[len(array.Tasks):]
		case !strings.Contains(err.Error(), "Invalid job array specification"):
			return err
		case highest > defaultMaxIndex:
			maxIndex = defaultMaxIndex
		case highest > 1:
			maxIndex = highest / 2
		default:
			return fmt.Errorf("%w\nthis cluster does not accept job arrays; "+
				"run each --shard as a job, and merge them", err)
		}
	}
	return nil
}

// firstArray returns the first array to submit. Its offset is a multiple of maxIndex, and it has the tasks whose
// indices, less that offset, lie between 1 and maxIndex.
func firstArray(tasks []int, maxIndex int) Array {
	offset := (tasks[0] - 1) / maxIndex * maxIndex
	end, _ := slices.BinarySearch(tasks, offset+maxIndex+1)
	return Array{Tasks: tasks[:end], Offset: offset}
}

func (s Submission) submit(ctx context.Context, a Array) error {
	script, err := s.Script(a)
	if err != nil {
		return err
	}
	args := slices.Concat(
		// Appending keeps the log of a task that Slurm requeues and starts again.
		[]string{"--job-name=" + jobName, "--output=" + s.defaultLog(a), "--open-mode=append"},
		withoutQuiet(s.Options),
		[]string{"--parsable", "--array=" + a.indices(), script},
	)
	// sbatch is never interrupted, because it might then submit the job without printing the job's id.
	out, err := command(context.WithoutCancel(ctx), "sbatch", args...)
	if jobs := ParseJobs(out); jobs != nil { // With --wait, sbatch prints the id but fails if a task does.
		return s.Submitted(a, jobs[len(jobs)-1])
	}
	if err == nil {
		err = fmt.Errorf("sbatch gave no job id, but printed %q", out)
	}
	return err
}

// indices returns the value of sbatch's option --array. It writes 1,2,3,5 as 1-3,5.
func (a Array) indices() string {
	var parts []string
	for i := 0; i < len(a.Tasks); i++ {
		first := i
		for i+1 < len(a.Tasks) && a.Tasks[i+1] == a.Tasks[i]+1 {
			i++
		}
		parts = append(parts, strconv.Itoa(a.Tasks[first]-a.Offset))
		if i > first {
			parts[len(parts)-1] += "-" + strconv.Itoa(a.Tasks[i]-a.Offset)
		}
	}
	return strings.Join(parts, ",")
}
