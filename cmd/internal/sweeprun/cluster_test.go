package sweeprun

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestAJobFileIsReadUpToItsLimit(t *testing.T) {
	t.Parallel()
	c := &cluster{dir: t.TempDir()}
	path := testkit.Write(t, c.dir, "job", "4711\n4712;north\n")
	if jobs, err := c.lastJobs(); fmt.Sprint(jobs, err) != "[4711 4712;north] <nil>" {
		t.Errorf("got %v, %v", jobs, err)
	}
	testkit.Must(0, os.Truncate(path, maxJobFileBytes+1))
	if _, err := c.lastJobs(); !strings.Contains(fmt.Sprint(err), "job: holds more than the limit of 32 MiB") {
		t.Errorf("got %v", err)
	}
	testkit.Write(t, c.dir, "job", strings.Repeat("1\n", 1_000_001))
	if _, err := c.lastJobs(); !strings.Contains(fmt.Sprint(err), "or 1000000 lines") {
		t.Errorf("got %v", err)
	}
}
