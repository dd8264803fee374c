package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/wcbplan/wcbplan/charts"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/validation"
)

// browser is a tab that fails the test on any console message, exception, dialog or
// request other than for the page.
type browser struct {
	*testing.T
	ctx  context.Context
	path string

	mu     sync.Mutex
	faults []string
}

func (b *browser) takeFaults() (faults []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	faults, b.faults = b.faults, nil
	return faults
}

func openPage(t *testing.T, path string) *browser {
	t.Helper()
	program := testkit.Program(t, "chromium", "chromium", "chromium-browser", "google-chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	ctx, stopTimer := context.WithTimeout(ctx, 3*time.Minute)
	b := &browser{T: t, ctx: ctx, path: path}
	t.Cleanup(func() {
		stopTimer()
		closeTab()
		stopBrowser()
		for _, fault := range b.takeFaults() {
			t.Error(fault)
		}
	})
	b.do(chromedp.EmulateViewport(1000, 800))
	err := chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventConsoleAPICalled:
			b.faults = append(b.faults, fmt.Sprintf("console.%s: %s", e.Type, e.Args[0].Value))
		case *runtime.EventExceptionThrown:
			b.faults = append(b.faults, e.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			b.faults = append(b.faults, e.Entry.Text)
		case *cdppage.EventJavascriptDialogOpening:
			b.faults = append(b.faults, "a dialog opened: "+e.Message)
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; url != "file://"+path && !strings.HasPrefix(url, "blob:") &&
				!strings.HasPrefix(url, "data:") {
				b.faults = append(b.faults, "requested "+url)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.Navigate("file://" + path))
	return b
}

func perform[T any](b *browser, action chromedp.Action[T]) T {
	b.Helper()
	result, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.Fatal(err)
	}
	return result
}

func (b *browser) do(action chromedp.Action[chromedp.Void]) { perform(b, action) }

func evaluate[T any](b *browser, script string) T {
	b.Helper()
	return perform(b, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// faultsOfCharts lists the charts that draw no data, and labels that are cut off.
const faultsOfCharts = `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done))).then(() =>
	[...document.querySelectorAll(".plot")].flatMap(plot => {
		const box = plot.getBoundingClientRect(), option = echarts.getInstanceByDom(plot).getOption(), faults = [];
		const shapes = [...plot.querySelectorAll("path")].filter(p => !["#eceef1", "#555d68"].includes(p.getAttribute("stroke")) && p.getBBox().width + p.getBBox().height > 0);
		if (shapes.length === 0 || Math.abs(plot.querySelector("svg").getBoundingClientRect().width - box.width) > 1) faults.push("is not drawn");
		if (!option.xAxis[0].name) faults.push("has no axis title");
		for (const text of plot.querySelectorAll("text")) {
			const r = text.getBoundingClientRect();
			if (r.left < box.left - 1 || r.right > box.right + 1 || /NaN|undefined/.test(text.textContent)) faults.push("shows badly: " + text.textContent);
		}
		return faults.map(fault => plot.id + " " + fault);
	}))`

// inspect checks a page wide and narrow. WCBPLAN_SCREENSHOTS may name a folder for
// pictures of both, and for the printed page.
func (b *browser) inspect(charts int) {
	b.Helper()
	if size := len(testkit.Read(b, b.path)); size > 3_000_000 {
		b.Errorf("the page has %d bytes", size)
	}
	if n := evaluate[int](b, `document.querySelectorAll(".plot").length`); n != charts {
		b.Errorf("%d charts, want %d", n, charts)
	}
	save := func(suffix string, action chromedp.Action[[]byte]) {
		if dir := os.Getenv("WCBPLAN_SCREENSHOTS"); dir != "" {
			testkit.Write(b, dir, strings.TrimSuffix(filepath.Base(b.path), ".html")+suffix, string(perform(b, action)))
		}
	}
	for _, width := range []int64{390, 1000} {
		b.do(chromedp.EmulateViewport(width, 800))
		for _, fault := range evaluate[[]string](b, faultsOfCharts) {
			b.Errorf("at %d px: %s", width, fault)
		}
		if full := evaluate[int64](b, `document.documentElement.scrollWidth`); full > width {
			b.Errorf("at %d px the page is %d px wide", width, full)
		}
		save(fmt.Sprintf("-%d.png", width), chromedp.FullScreenshot(100))
	}
	save(".pdf", chromedp.PrintToPDF())
	for name, text := range b.downloads() {
		if rows, err := csv.NewReader(strings.NewReader(text)).ReadAll(); strings.HasSuffix(name, ".csv") &&
			!strings.HasPrefix(name, "input/") && (err != nil || len(rows) < 2) {
			b.Errorf("%s has %d rows: %v", name, len(rows), err)
		}
	}
}

func (b *browser) downloads() map[string]string {
	return evaluate[map[string]string](b,
		`Promise.all([...document.querySelectorAll("a[download]")].map(async a => [a.dataset.file, await (await fetch(a.href)).text()])).then(Object.fromEntries)`)
}

func writePage(t *testing.T, name string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".html")
	wcbplan(t, append(args, "-o", path)...)
	return path
}

func TestPagesDraw(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name   string
		charts int
		args   []string
	}{
		{"hall", 23, []string{"report", "--budget=5e5"}},
		{"hundred-nodes", 13, []string{"report", example("hundred-nodes"), "--epochs=300", "--rare=false"}},
		{"slot-times", 9, []string{"report", example("slot-times"), "--rare", "--budget=2e6"}},
		{
			"lines", 8, []string{
				"sweep", "hall", "--vary=epoch=100ms:60s:log6", "--epochs=200", "--simulate", "--runs=4",
			},
		},
		{"map", 3, []string{"sweep", "dept", "--vary=event_rate=0:1:0.1", "--vary=epoch=100ms,1s,10s,60s"}},
		{
			"optimum", 2, []string{
				"optimize", "hall", "--set=requirements.max_failure=1e-2", "--vary=n=1,2", "--vary=spare_steps=2",
				"--margin=1", "--set=event_rate=0.1", "--vary=protocol.recovery_pairs=1,3",
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if slices.Contains([]string{"hall", "hundred-nodes", "optimum"}, c.name) {
				testkit.Long(t)
			}
			openPage(t, writePage(t, c.name, c.args...)).inspect(c.charts)
		})
	}
}

// The real rows take as long as the rest of this package, and validation tests them.
func TestThePaperPageDraws(t *testing.T) {
	t.Parallel()
	loss := validation.PaperRow{
		Source: "Table 4", Testbed: "HALL", Figure: "loss", Unit: string(human.Chance), Published: 1e-3,
		Basis: validation.Predicted,
	}
	held, missed, input := loss, loss, loss
	held.Ours, held.Verdict = montecarlo.Estimate{Mean: 8e-4, Low: 6e-4, High: 1e-3}, validation.Holds
	missed.Ours, missed.Verdict, missed.Cause = montecarlo.Estimate{High: 4e-5}, validation.Deviates, "no fading"
	input.Unit, input.Verdict, input.Basis = "", validation.Holds, validation.Input
	var page strings.Builder
	if err := charts.Paper(&page,
		&validation.PaperResult{Rows: []validation.PaperRow{held, missed, input},
			TwoSlots: []validation.TwoSlots{{Simulated: held.Ours}}}, ""); err != nil {
		t.Fatal(err)
	}
	b := openPage(t, testkit.Write(t, t.TempDir(), "paper.html", page.String()))
	b.inspect(1)
	for _, want := range []string{"1 of 2 published loss rates", "1 of 2 figures are reproduced", "no fading"} {
		if !strings.Contains(evaluate[string](b, `document.body.innerText`), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestWhatIfGivesTheModelsNumbers(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	b := openPage(t, writePage(t, "dept", "report", "dept", "--runs=2", "--rare=false"))
	b.inspect(23)
	set := func(percent, seconds string) map[string]float64 {
		return evaluate[map[string]float64](b, fmt.Sprintf(`
			for (const [id, value] of [["rate", %q], ["epoch", %q]]) {
				document.getElementById(id).value = value;
				document.getElementById(id).dispatchEvent(new Event("input"));
			}
			Object.fromEntries([...document.querySelectorAll("output")].map(o => [o.id, Number(o.dataset.value)]))`, percent, seconds))
	}
	for _, c := range [][2]string{{"0", "60"}, {"37.5", "2.5"}, {"100", "900"}} {
		shown := set(c[0], c[1])
		m := asJSON[model.Result](t, "model", "dept", "--set=event_rate="+c[0]+"%", "--set=epoch="+c[1]+"s")
		for id, want := range map[string]float64{
			"saving": m.Saving, "duty-event": m.EventTriggered.DutyCycle, "duty-periodic": m.Periodic.DutyCycle,
			"life-event": m.EventTriggered.WorstNode.LifetimeDays, "life-periodic": m.Periodic.WorstNode.LifetimeDays,
		} {
			testkit.Near(t, fmt.Sprint(id, " at ", c), shown[id], want, 1e-9)
		}
	}
	if set("10", "0.1"); !strings.Contains(evaluate[string](b, `document.getElementById("what-if-form").innerText`),
		"which the slots need") {
		t.Error("an epoch shorter than its active part is not refused")
	}
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	const name = `</script><img src=x onerror=alert(1)> __f__alert(2)__f__ {a}`
	ids := []string{`<img src=x onerror=alert(3)>`, `=1+1`, `__f__`, `</script>`, `@{b|c}`}
	var positions []string
	for i, id := range ids {
		positions = append(positions, fmt.Sprintf("{id: %q, x: %d, y: -5}", id, 25*i))
	}
	file := testkit.Write(t, t.TempDir(), "s.yaml",
		fmt.Sprintf("{version: 1, name: %q, epoch: 10s, epochs: 200, event_rate: 0.2, network: {positions: [%s], "+
			"controller: %q, sensors: [%q], actuators: [%q]}}",
			name, strings.Join(positions, ", "), ids[0], ids[1], ids[2]))
	b := openPage(t, writePage(t, "report", "report", file))
	if title := evaluate[string](b, `document.querySelector("h1").textContent`); title != name {
		t.Errorf("the title is %q", title)
	}
	const showEveryTooltip = `[...document.querySelectorAll(".plot")].flatMap(plot => {
		const chart = echarts.getInstanceByDom(plot);
		return chart.getOption().series.flatMap((s, seriesIndex) => s.type === "line" ? [] : s.data.slice(0, 40).map((_, dataIndex) => {
			chart.dispatchAction({type: "showTip", seriesIndex, dataIndex});
			return plot.querySelector(".tip")?.textContent ?? "";
		}));
	}).join("\n")`
	tooltips := evaluate[string](b, showEveryTooltip)
	labels := evaluate[[]string](b, `[...document.querySelectorAll("#chart-flood text")].map(t => t.textContent)`)
	for _, id := range ids {
		if !strings.Contains(tooltips, id+" (") || !slices.Contains(labels, id) {
			t.Errorf("node %q is not shown as it is", id)
		}
	}
	if nodes := b.downloads()["life-map.csv"]; !strings.Contains(nodes, "\n'=1+1,") ||
		!strings.Contains(nodes, "\n'@") || !strings.Contains(nodes, ",-5,") {
		t.Errorf("the CSV runs text or quotes numbers:\n%s", nodes)
	}
	sweep := openPage(t, writePage(t, "sweep", "sweep", file, "--vary=name=<img src=x onerror=alert(4)>,__f__b"))
	if !strings.Contains(evaluate[string](sweep, showEveryTooltip), "<img src=x onerror=alert(4)>") {
		t.Error("a varied value is not shown as it is")
	}
	for _, tab := range []*browser{b, sweep} {
		if n := evaluate[int](tab, `document.images.length`); n > 0 {
			t.Errorf("%d images were injected", n)
		}
	}
}

func TestAReportMakesItselfAgain(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	first := writePage(t, "first", "report", example("link-table"), "--seed=7", "--epochs=300",
		"--set=protocol.event_slots=3", "--workers=1", "--sites=5", "--budget=1e6")
	b, dir := openPage(t, first), t.TempDir()
	for name, text := range b.downloads() {
		if name == "scenario.yaml" || strings.HasPrefix(name, "input/") {
			testkit.Write(t, dir, filepath.Base(name), text)
		}
	}
	shellIn(t, dir, evaluate[string](b, `document.getElementById("command").textContent`))
	if testkit.Read(t, first) != testkit.Read(t, filepath.Join(dir, "report.html")) {
		t.Error("the page's scenario and command give another page")
	}
}

// The check must be able to fail.
func TestTheBrowserNoticesFaults(t *testing.T) {
	t.Parallel()
	b := openPage(t, testkit.Write(t, t.TempDir(), "bad.html",
		`<img src="missing.png"><script>console.error("one"); undefinedName()</script>`))
	evaluate[int](b, "1")
	faults := strings.Join(b.takeFaults(), "\n")
	for _, want := range []string{"requested file://", "console.error", "undefinedName"} {
		if !strings.Contains(faults, want) {
			t.Errorf("%q is not among the faults:\n%s", want, faults)
		}
	}
}
