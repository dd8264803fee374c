package datafile_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// rowsOf writes a row for each number.
func rowsOf(format string, numbers ...int) string {
	var rows strings.Builder
	for _, number := range numbers {
		fmt.Fprintf(&rows, format+"\n", number)
	}
	return rows.String()
}

func from(first, last int) (numbers []int) {
	for number := first; number <= last; number++ {
		numbers = append(numbers, number)
	}
	return numbers
}

// heard is a log of what b heard of a.
func heard(numbers ...[]int) string {
	return "src,dst,seq\n" + rowsOf("a,b,%d", slices.Concat(numbers...)...)
}

func flagged(name, arrived, lost string) string {
	return "src,dst," + name + ",rssi\n" + strings.Repeat("a,b,"+lost+",\n", 8) +
		"a,b," + arrived + ",-70\na,b," + arrived + ",-74\n"
}

var logReadings = []reading{
	{content: flagged("received", "True", "False"), want: "a>b 0.2 -72", columns: "whether the packet arrived"},
	{content: flagged("ok", "1", "0"), want: "a>b 0.2 -72"},
	{content: flagged("success", "yes", "no"), want: "a>b 0.2 -72"},
	{content: flagged("lost", "0", "1"), want: "a>b 0.2 -72"},
	{content: flagged("status", "OK", "timeout"), want: "a>b 0.2 -72"},
	{content: flagged("crc_ok", "1", "0"), want: "a>b 0.2 -72", warns: "no row for a packet that was not heard"},
	{content: flagged("sent,received", "1,1", "1,0"), want: "a>b 0.2 -72", warns: `not used: "sent"`},
	{content: "src,dst,received\na,b,1\na,b,0\n", want: "a>b 0.5", warns: "is based on only 2 packets"},
	{content: "src,dst,received,rssi\na,b,1,70\na,b,0,\n", refused: "f:2: RSSI of link a→b is +70"},
	{content: "src,dst,received\n" + strings.Repeat("a,b,1\n", 300) + "a,b,7\n", refused: `f:302: "7" does not say`},
	{content: "src,dst,received\na,b,1\n" + strings.Repeat("a,b,0\n", 99), want: "a>b 0.01"},
	{content: "src,dst,seq,rssi\na,b,1,-70\nb,a,2,-71\n", want: "a>b -70, b>a -71", warns: `not used: "seq"`},
	{content: "time,src,dst,rssi\n1,a,b,-70\n2,a,b,-72\n", want: "a>b -71", warns: "does not show how many packets"},

	{content: heard(from(1, 4), from(7, 10)), want: "a>b 0.8"},
	{content: heard(from(1, 4), []int{4, 4, 3}, from(5, 10)), want: "a>b 1"},
	{content: heard([]int{1, 2, 4, 3}, from(5, 10)), want: "a>b 1"},
	{content: heard(from(250, 255), from(2, 13)), want: "a>b 0.9"},
	{content: heard(from(65530, 65535), from(2, 13)), want: "a>b 0.9"},
	{content: heard(from(0, 99), from(0, 9), from(20, 99)), want: "a>b 0.95"},
	{content: heard([]int{10, 9, 8, 7, 4, 3, 2, 1}), want: "a>b 0.8"},
	{content: heard([]int{3, 9, 1, 8, 2, 10, 7, 4}), want: "a>b 0.8", warns: "not in the order of sending"},
	{
		content: heard([]int{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24}), want: "a>b 0.52",
		warns: "consecutive numbers",
	},
	{content: heard([]int{3, 14}) + rowsOf("b,a,%d", from(0, 19)...), want: "a>b 0.1, b>a 1"},
	{content: heard(from(0, 9)) + rowsOf("b,a,%d", from(0, 99)...), want: "a>b 1, b>a 1"},
	{
		content: heard(from(0, 9)) + rowsOf("a,c,%d", from(0, 99)...), want: "a>b 0.1, a>c 1",
		warns: "missed 90 packets",
	},
	{content: heard(from(0, 9)) + rowsOf("a,c,%d", from(500, 509)...), want: "a>b 1, a>c 1"},
	{content: "src,dst,seq\n" + rowsOf("a,b,0x%x", 8, 9, 10, 11, 12, 13, 14, 17), want: "a>b 0.8"},
	{content: "src,dst,seq,rssi\n" + rowsOf("a,b,%d,", 1, 2, 3, 10), want: "a>b 0.4", warns: `not used: "rssi"`},
	{
		content: heard(from(1, 4), []int{40000}, from(6, 10)), want: "a>b 0.9",
		warns: "has 1 row with a sequence number far",
	},
	{content: heard(from(101, 104), []int{7}, from(106, 110)), want: "a>b 0.9", warns: "far from those around it"},
	{content: heard(from(1, 9), []int{1000}), want: "a>b 0.01", warns: "jumps from number 9 to 1000"},
	{content: heard([]int{1}, from(10, 19), []int{2, 20}, from(3, 9)), want: "a>b 1", warns: "not in the order"},
	{
		content: heard(from(0, 9), from(20, 29)) + rowsOf("a,c,%d", slices.Concat(from(10, 19), from(30, 39))...),
		want:    "a>b 0.5, a>c 0.5", warns: "has no packet in common with the link to",
	},
	{
		content: heard([]int{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24}) + rowsOf("b,a,%d", from(0, 24)...),
		want:    "a>b 0.52, b>a 1", warns: "link a→b never has two packets with consecutive numbers",
	},
	{
		// The counter goes round once between the two parts.
		content: "time,src,dst,seq\n" + rowsOf("%d,a,b,%[1]d", from(246, 255)...) +
			rowsOf("51%d,a,b,%[1]d", from(0, 9)...),
		want: "a>b 1", warns: "is silent for as long as 255 packets take",
	},
	{content: "node,sender,counter\n" + rowsOf("b,a,%d", 1, 2, 3, 10), want: "a>b 0.4"},
	{content: "src,dst,rssi,status\na,b,-70,ok\nb,a,-92,bad\n", want: "a>b -70, b>a -92", warns: `not used: "status"`},
	{content: heard(from(0, 99), from(0, 99), from(0, 99), from(0, 99)), want: "a>b 1"},
	{content: heard([]int{3, 9, 16}) + rowsOf("a,c,%d", from(0, 19)...), want: "a>b 0.15, a>c 1"},
	{
		content: "src,dst,crc,received\n" + strings.Repeat("a,b,1,1\na,b,1,0\n", 5), want: "a>b 0.5",
		warns: `used: "crc"`,
	},
	{content: heard(from(1, 3)) + "a,b,four\n", refused: `f:5: sequence number "four"`},
	{content: "src,dst,seq\na,0xFFFF,1\na,0xFFFF,2\n", refused: "the broadcast address"},
	{
		content: "src,dst,seq,rssi\n" + rowsOf("a,b,%d,-70", from(1, 8)...) + "a,b,9,\na,b,10,-70\n",
		want:    "a>b 0.9 -70", warns: "1 of its 10 rows have no RSSI",
	},
	{
		content: "src,dst,seq,crc\n" + rowsOf("a,b,%d,1", from(1, 8)...) + "?,b,77,0\na,b,10,1\n",
		want:    "a>b 0.9",
	},
	{
		content: "src,dst,channel,seq\n" + rowsOf("a,b,11,%d", from(0, 9)...) + rowsOf("a,b,26,%d", 0, 1, 2, 8, 9),
		want:    "a>b 0.5 @26, a>b 1 @11",
	},
	{
		// The sender hops, with even numbers on one channel.
		content: "time,src,dst,channel,seq\n" + rowsOf("%d,a,b,11,%[1]d", 0, 2, 4, 6, 8, 10, 12, 14, 16, 18) +
			rowsOf("%d,a,b,26,%[1]d", 1, 7, 19),
		want: "a>b 0.3 @26, a>b 1 @11",
	},
	{
		content: "time,src,dst,seq\n" + rowsOf("2026-05-01 10:01:%02d,a,b,%[1]d", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9) +
			rowsOf("2026-05-01 10:00:%02d,a,b,%[1]d", 0, 1, 2, 8, 9),
		want: "a>b 0.75",
	},
}

func TestPacketLogs(t *testing.T) { checkReadings(t, logReadings) }

// The true counts come from the survey that the test plays. One receiver hears everything, as the
// first and the last packet can otherwise only be inferred.
func TestALogGivesTheCountsOfItsSurvey(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 0))
		hasFlag := rapid.Bool().Draw(r, "has a flag")
		counterSize := rapid.SampledFrom([]int{256, 65536}).Draw(r, "size of the counter")
		start := rapid.IntRange(0, counterSize-1).Draw(r, "first number")
		sent := rapid.IntRange(50, 700).Draw(r, "packets")
		delivery := rapid.Float64Range(0.3, 1).Draw(r, "delivery")
		log := "time,src,dst,seq,rssi,received\n"
		received, rssiSum := 0, 0
		for i := range sent {
			row := fmt.Sprintf("%d,a,%%s,%d,", i, (start+i)%counterSize)
			log += fmt.Sprintf(row, "near") + "-50,1\n"
			if rssi := -70 - rng.IntN(20); rng.Float64() < delivery {
				received, rssiSum = received+1, rssiSum+rssi
				log += fmt.Sprintf(row+"%d,1\n", "far", rssi)
			} else if hasFlag {
				log += fmt.Sprintf(row, "far") + ",0\n"
			}
		}
		got, err := parse(log)
		if err != nil {
			r.Fatal(err)
		}
		far := got.Links[slices.IndexFunc(got.Links, func(l datafile.Link) bool { return got.IDs[l.To] == "far" })]
		if far.Sent != float64(sent) || far.Delivery != float64(received)/float64(sent) ||
			math.Abs(far.RSSIDBm-float64(rssiSum)/float64(received)) > 1e-9 {
			r.Fatalf("%d of %d arrived, and the link is %+v", received, sent, far)
		}
	})
}

// writeLog writes what 20 nodes heard of each other, with one packet in ten lost.
func writeLog(t testing.TB, rows int) (path string) {
	t.Helper()
	const nodes = 20
	path = filepath.Join(t.TempDir(), "log.csv")
	file := testkit.Must(os.Create(path))
	out := bufio.NewWriter(file)
	testkit.Must(out.WriteString("time,src,dst,seq,rssi\n"))
	for packet := 0; rows > 0; packet++ {
		for receiver := range nodes {
			if sender, number := packet%nodes, packet/nodes; receiver != sender && (number+receiver)%10 != 5 {
				at := time.Unix(1_780_000_000+int64(packet), 0).UTC().Format(time.RFC3339)
				testkit.Must(fmt.Fprintf(out, "%s,00:12:4b:00:06:0d:9f:%02x,00:12:4b:00:06:0d:9f:%02x,%d,%d\n",
					at, sender, receiver, number, -60-receiver))
				rows--
			}
		}
	}
	testkit.Must(0, out.Flush())
	testkit.Must(0, file.Close())
	return path
}

func heapInUse() float64 {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc)
}

func TestALongLogIsNotHeldInMemory(t *testing.T) {
	path := writeLog(t, 300_000)
	before := heapInUse()
	file := testkit.Must(datafile.Open(path))
	log := testkit.Must(datafile.ParseTopology(file, bare))
	if kept, size := heapInUse()-before, testkit.Must(os.Stat(path)).Size(); kept > float64(size)/4 {
		t.Errorf("%.0f bytes are kept of a file of %d", kept, size)
	}
	runtime.KeepAlive(file)
	for _, l := range log.Links {
		testkit.Near(t, "a delivery", l.Delivery, 0.9, 0.002)
	}
}

// The time for a row stays the same if reading is linear.
func BenchmarkPacketLog(b *testing.B) {
	for _, rows := range []int{200_000, 2_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			path := writeLog(b, rows)
			for b.Loop() {
				testkit.Must(datafile.ParseTopology(testkit.Must(datafile.Open(path)), bare))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
		})
	}
}
