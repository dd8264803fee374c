package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

// misplacement is how many pixels the picture of a chart lies from the corners (0, 0) and (100, 50).
const misplacement = `(() => {
	const plot = document.getElementById("chart-%s"), chart = echarts.getInstanceByDom(plot);
	const frame = plot.getBoundingClientRect(), picture = plot.querySelector("image").getBoundingClientRect();
	const [a, b] = [[0, 0], [100, 50]].map(p => chart.convertToPixel("grid", p));
	return [picture.left - frame.left - a[0], picture.right - frame.left - b[0],
		picture.top - frame.top - Math.min(a[1], b[1]), picture.bottom - frame.top - Math.max(a[1], b[1]), a[1] - b[1]];
})()`

func (b *browser) inspectFloorPlan(chart string, yDown bool) {
	b.Helper()
	off := evaluate[[]float64](b, fmt.Sprintf(misplacement, chart))
	if worst := max(math.Abs(off[0]), math.Abs(off[1]), math.Abs(off[2]), math.Abs(off[3])); worst > 1 ||
		(off[4] < 0) != yDown {
		b.Errorf("the floor plan of %s is off by %v pixels", chart, off)
	}
}

func TestThePlanningPagesDraw(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	placed := filepath.Join(t.TempDir(), "placed.yaml")
	b := openPage(t, writePage(t, "place", "place", example("warehouse"), "--grid=10", "--write", placed,
		"--set=requirements.max_failure=0.05", "--set=epochs=300"))
	b.inspect(2)
	b.inspectFloorPlan("before", false)
	b.inspectFloorPlan("after", false)

	b = openPage(t, writePage(t, "warehouse", "report", placed, "--rare=false", "--sites=20",
		"--set=network.floor_plan.y_down=true"))
	b.inspect(14)
	b.inspectFloorPlan("life-map", true)
	b.inspectFloorPlan("loss-map", true)
	if top := evaluate[string](b, `document.querySelector("header").innerText`); !strings.Contains(top,
		"link margin of") {
		t.Errorf("the top of the report lacks the margin:\n%s", top)
	}
}

func TestAComparisonDrawsAndMakesItselfAgain(t *testing.T) {
	t.Parallel()
	const label = `<img src=x onerror=alert(1)> $(id)`
	first := writePage(t, "compare", "compare", example("link-table"), example("fast-plant"), "--epochs=300",
		"--rare=false",
		"--set=requirements=null", "--label=pumps", "--label", label)
	b, dir := openPage(t, first), t.TempDir()
	b.inspect(5)
	if title := evaluate[string](b, `document.querySelector("h1").textContent`); title != "pumps against "+label {
		t.Errorf("the title is %q", title)
	}
	for name, text := range b.downloads() {
		if name = strings.TrimPrefix(name, "input/"); strings.HasPrefix(name, "design-") {
			testkit.Must(0, os.MkdirAll(filepath.Join(dir, filepath.Dir(name)), 0o700))
			testkit.Write(t, dir, name, text)
		}
	}
	shellIn(t, dir, evaluate[string](b, `document.getElementById("command").textContent`))
	if testkit.Read(t, first) != testkit.Read(t, filepath.Join(dir, "compare.html")) {
		t.Error("the page's scenarios and command give another page")
	}
}
