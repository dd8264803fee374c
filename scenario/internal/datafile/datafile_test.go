package datafile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

var bare = datafile.Options{Band: datafile.IEEEBand}

func open(content string) (*datafile.File, error) {
	source, err := textfile.NewSource("f", []byte(content))
	if err != nil {
		return nil, err
	}
	return datafile.FromSource(source, "")
}

func parse(content string) (*datafile.Topology, error) { return parseWith(content, bare) }

func parseWith(content string, o datafile.Options) (*datafile.Topology, error) {
	f, err := open(content)
	if err != nil {
		return nil, err
	}
	return datafile.ParseTopology(f, o)
}

func parseMatrix(content string) (datafile.Matrix, error) {
	f, err := open(content)
	if err != nil {
		return datafile.Matrix{}, err
	}
	return datafile.ParseMatrix(f)
}

func parseTimes(content string) (times []time.Duration, warnings []string, err error) {
	f, err := open(content)
	if err != nil {
		return nil, nil, err
	}
	return datafile.ParseTimes(f)
}

// understood lists the links, or else the places, or the error.
func understood(content string) string { return describe(parse(content)) }

func describe(t *datafile.Topology, err error) string {
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, l := range t.Links {
		link := fmt.Sprintf("%s>%s %.6g %.6g @%d", t.IDs[l.From], t.IDs[l.To], l.Delivery, l.RSSIDBm, l.Frequency)
		parts = append(parts, strings.NewReplacer(" NaN", "", " @0", "").Replace(link))
	}
	for node := 0; !t.HasLinks && node < len(t.Positions); node++ {
		parts = append(parts, fmt.Sprintf("%s %.6g", t.IDs[node], t.Positions[node]))
	}
	slices.Sort(parts)
	return strings.Join(parts, ", ")
}

func cooja(medium string) string {
	mote := func(id, x int) string {
		return fmt.Sprintf(`<mote><interface_config>se.sics.cooja.interfaces.Position<x>%d</x><y>0</y>`+
			`</interface_config>
			<interface_config>se.sics.cooja.mspmote.interfaces.MspMoteID<id>%d</id></interface_config></mote>`, x, id)
	}
	return `<?xml version="1.0"?><simconf><simulation><radiomedium>` + medium + `</radiomedium>` + mote(1, 0) +
		mote(2, 25) + mote(7, 90) +
		`</simulation><plugin><plugin_config><mote>0</mote></plugin_config></plugin></simconf>`
}

var formats = [][2]string{
	{"src,dst,prr\na,b,0.9\nb,a,0.5\n", "a>b 0.9, b>a 0.5"},
	{"From\tTo\tPDR (%)\na\tb\t90\nb\ta\t0.5\n", "a>b 0.9, b>a 0.005"},
	{"source;target;pdr\na;b;90,5\nb;a;50\n", "a>b 0.905, b>a 0.5"},
	{"src dst prr\n07 7 90%\n7 07 1%\n", "07>7 0.9, 7>07 0.01"},
	{"tx,rx,note,rssi_dbm\n1,2,\"north, 2nd floor\",−80\n2.0,1.0,,-81.5 dBm\n2,3,,\n", "1>2 -80, 2>1 -81.5"},
	{"src,dst,tx,rx,prr,rssi\n1,2,10,9,0.9,-80\n2,1,10,0,0,\n1,2,10,9,0.9,-80\n", "1>2 0.9 -80"},
	{"src,dst,prr\n-,-,[%]\na,b,90\nb,a,1\nb,c,0.5\n", "a>b 0.9, b>a 0.01, b>c 0.005"},
	{"id,x,y\n,m,m\na,1,2\nb,3,4\nTotal,4,6\n", "a {1 2 0}, b {3 4 0}"},
	{"src,1.0,2.0\n1,,0.9\n2,0.5,\n", "1>2 0.9, 2>1 0.5"},
	{",a,b\na,,0.9\nb,0.5,\n", "a>b 0.9, b>a 0.5"},
	{"from/to;a;b\na;0;-80,5\nb;-90;0\n", "a>b -80.5, b>a -90"},
	{"100,90,0\n50,100,20\n0,0,100\n", "1>2 0.9, 2>1 0.5, 2>3 0.2"},
	{
		`{"node_count": 2, "location": "null"}` +
			"\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n2018-01-11T16:32:22.0,0,1,11.0,-70,1.0,300\n" +
			"2018-01-11 16:33:07,0,1,11,-90,0.2,100\n2018-01-11 16:33:07,1,0,,,0.5,\n", "0>1 0.8 -75 @11, 1>0 0.5",
	},
	{
		cooja("org.contikios.cooja.radiomediums.UDGM<transmitting_range>50</transmitting_range>" +
			"<success_ratio_tx>0.9</success_ratio_tx><success_ratio_rx>0.6</success_ratio_rx>"), "1>2 0.81, 2>1 0.81",
	},
	{
		cooja("se.sics.cooja.radiomediums.DirectedGraphMedium<edge><source>1</source><dest>x.DGRMDestinationRadio" +
			"<radio>7</radio><ratio>0.7</ratio><signal>-10.0</signal><channel>15</channel>" +
			"</dest></edge>"), "1>7 0.7 @15",
	},
	{cooja("org.contikios.mrm.MRM"), "1 {0 0 0}, 2 {25 0 0}, 7 {90 0 0}"},
	{"mac,x,y,z\n14-15,1.5,2,3\n14-16,4,5,\n", "14-15 {1.5 2 3}, 14-16 {4 5 0}"},
	{
		`{"items": [{"network_address": "m3-1", "x": "1.5", "y": "2", "z": "3"}, ` +
			`{"network_address": "m3-2", "x": 4, "y": 5}, ` +
			`{"network_address": "m3-3", "x": " ", "y": ""}]}`, "m3-1 {1.5 2 3}, m3-2 {4 5 0}",
	},
	{
		"\"NodeId\",\"Zone\",\"Coordinates\"\n\"1\",\"A\",\"[76, 3.97]\"\n\"2\",\"A\",\"[-2, 6]\"\n",
		"1 {76 3.97 0}, 2 {-2 6 0}",
	},

	{"src,dst,rssi,tx,rx\na,b,-70,200,120\n", "a>b 0.6 -70"},
	{"from to sent received\na b 10 9\nb a 0 0\n", "a>b 0.9"},
	{"src,dst,rssi,link_quality\na,b,-70,0.6\n", "a>b 0.6 -70"},
	{"src,dst,rssi,link_quality\na,b,-70,230\n", "a>b -70"},
	{"src,dst,rssi,uplink_pdr_pct\na,b,-70,60\n", "a>b 0.6 -70"},
	{"src,dst,PER (%)\na,b,10\n", "a>b 0.9"},
	{"# src dst prr\n1.000000e+00 1.200000e+01 9.0e-01\n12.00 1 0.5\n", "12>1 0.5, 1>12 0.9"},
	{"src,dst,prr\n1.1,1.10,0.9\n1e3,1.1,0.5\n", "1.1>1.10 0.9, 1e3>1.1 0.5"},
	{"rx\\tx,a,b\na,,0.9\nb,0.5,\n", "a>b 0.5, b>a 0.9"},
	{"Receiver,a,b\na,,0.9\nb,0.5,\n", "a>b 0.5, b>a 0.9"},
	{"from → to ↓,a,b\na,,0.9\nb,0.5,\n", "a>b 0.5, b>a 0.9"},
	{"tx\\rx,a,b\na,,0.9\nb,0.5,\n", "a>b 0.9, b>a 0.5"},
	{
		"{}\ndatetime,src,dst,channels,pdr\n2018,0,1,11-26,0.9\n2018,1,0,[11;13],0.5\n",
		"0>1 0.9, 1>0 0.5 @11, 1>0 0.5 @13",
	},
	{"gain\t1\t2\t-70.5\nnoise\t1\t-104.0\t4.0\n", "1>2 -70.5"},
	{"1 2 -54.0\n2 1 -55.0\n", "1>2 -54, 2>1 -55"},
	{`/* a pair */ {"CONNECTIONS": [{"FROM_ID": 1, "TO_ID": 2, "LINK_MODEL": "Fixed",
		"LINK_QUALITY": {"15": 0.5, "20": 0.7}},
		{"FROM_ID": 2, "TO_ID": 1}]}`, "1>2 0.5 @15, 1>2 0.7 @20, 2>1 1"},
	{`{"NODE_TYPES": [{"NAME": "n", "CONNECTIONS": [{"NODE_TYPE": "n", "LINK_MODEL": "UDGM"}]}],
		"POSITIONS": [{"ID": 1, "X": 0, "Y": 0}, {"ID": 2, "X": 5, "Y": 0}]}`, "1 {0 0 0}, 2 {5 0 0}"},
	{"moteid x_location y_location\n1 0 0\n2 5 0\n", "1 {0 0 0}, 2 {5 0 0}"},
	{"id;x;y\na;1,080;0\nb;0;0\n", "a {1.08 0 0}, b {0 0 0}"},
	{"id,x,y\na,\"1,080\",0\nb,\"0,5\",0\n", "a {1.08 0 0}, b {0.5 0 0}"},
	{
		cooja("se.sics.cooja.radiomediums.UDGMConstantLoss<transmitting_range>50</transmitting_range>" +
			"<success_ratio_rx>0.6</success_ratio_rx>"), "1>2 0.6, 2>1 0.6",
	},
	// At half the range the signal is 30·log10(2) dB above −100 dBm, which gives 1/(1 + exp(−1.0309)).
	{
		cooja("org.contikios.cooja.radiomediums.LogisticLoss<transmitting_range>50</transmitting_range>" +
			"<awgn_sigma>0</awgn_sigma>"), "1>2 0.73709, 2>1 0.73709",
	},
	// Noise is symmetric about the inflection point.
	{
		cooja("org.contikios.cooja.radiomediums.LogisticLoss<transmitting_range>50</transmitting_range>" +
			"<rssi_inflection_point>-90.9691001</rssi_inflection_point>"), "1>2 0.5, 2>1 0.5",
	},
	{strings.Replace(cooja("x.UDGM<transmitting_range>70</transmitting_range>"), "<id>2</id></interface_config></mote>",
		"<id>2</id></interface_config><motetype_identifier>j</motetype_identifier></mote>"+
			"<motetype>x.DisturberMoteType<identifier>j</identifier></motetype>", 1), ""},
}

func TestFormatsAreRecognisedByContent(t *testing.T) {
	for _, c := range formats {
		if got := understood(c[0]); got != c[1] {
			t.Errorf("%s\ngives %s\nwant  %s", c[0], got, c[1])
		}
	}
}

func TestDoubtfulFilesAreNamedWithTheirLine(t *testing.T) {
	var tooMany strings.Builder
	for node := range datafile.MaxNodes + 1 {
		fmt.Fprintf(&tooMany, "%d,%[1]d,0\n", node)
	}
	for _, c := range [][2]string{
		{"src,dst,prr\na,b,0.9\nb,a,1\na,b,0.8\n", "f:4: duplicate link a→b conflicts with line 2"},
		{"src,dst,pdr\na,b,0.009\nb,a,0.01\n", "f:3: the best link, b→a, delivers only 1 %"},
		{"src,dst,rssi\na,b,-10\nb,a,-10\n", "placeholder RSSI does not count"},
		{"src,dst,rssi\na,b,80\n", "f:2: RSSI of link a→b is +80"},
		{
			"src,dst,prr\na,b,0.9\nb,a,0.8\na,c,90\n",
			"f:4: delivery 90 of link a→c is above 1, while most are fractions",
		},
		{"src,dst,prr\na,b,120\n", "f:2: delivery of link a→b is 120 %"},
		{"src,dst,prr\na,b,0,9\n", "f:2: has 4 cells under a header of 3"},
		{"src,dst,prr\na,b,good\n", `f:2: delivery "good" is not a number`},
		{"src,dst,prr\na,b,1\nb,a\n", "f:3: has only 2 of the header's 3 cells"},
		{"src,dst,prr\na,b,1\n#REF!,a,1\n", "f:3: the node id #REF! is a spreadsheet's error"},
		{"src,dst,prr,PRR\na,b,1,0\n", "f:1: has two columns"},
		{"id;x;y\na;1,234;0\nb;1.5;0\n", "a decimal point on line 3 and a decimal comma on line 2"},
		{"id,x,y\na,1,1\na,2,2\n", `f:3: node "a" already has another position`},
		{",a,b,c\na,0,1,1\nb,1,0,1\n", "has 3 columns of nodes but 2 rows"},
		{"id,x,y\n" + tooMany.String(), "f:10002: has more than the limit of 10000 nodes"},
		{"<simconf>\n<simulation>", "f:2: invalid XML"},
		{"hello\nworld\n", "is in no known format"},
		{"PK\x03\x04", "save it again, or as CSV"},
		{"id,x,y\na,-0.12345,51.5\nb,-0.12371,51.50107\n", "look like degrees"},
		{"id,lat,lon\na,46.1,11.1\nb,11.1,46.1\n", "swapped"},
		{"id,lat,lon\na,5100000,660000\nb,5100010,660000\n", "not on Earth"},
		{
			"id,x,y,site\na,0,0,lille\nb,9,9,lille\nc,1,0,paris\nd,8,9,paris\n",
			`f:4: has nodes of the sites "lille" and "paris"`,
		},
		{
			`[{"network_address": "m3-1.a.iot-lab.info", "x": 1, "y": 1}, ` +
				`{"network_address": "m3-1.b.iot-lab.info", "x": 9, "y": 1}]`, `sites "a" and "b"`,
		},
		{"src,dst,sent,received\na,b,10,11\n", "f:2: 11 of 10 frames"},
		{"src,dst,channel,prr\na,b,11-27,1\n", "f:2: channel 11-27"},
		{"Survey\nwho,whom,score\na,b,1\n", `f:2: is in no known format, as its columns are "who", "whom", "score"`},
		{`<?xml version="1.0"?><graphml/>`, "is a GraphML graph, which is not read; convert it"},
		{"// made by hand\ndigraph G {\n1 -> 2\n}", "DOT"},
		{"graph [\n node [ id 1 ]\n]", "GML"},
		{`{"nodes": [{"id": 1}], "links": []}`, "node-link JSON"},
		{"MATLAB 5.0 MAT-file, Platform: GLNXA64", "writematrix"},
		{`{"NODE_TYPES": [{"NAME": "n"}], "TRACE_FILE": "a.k7"}`, "name its trace file"},
		{"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00", "damaged gzip file"},
		{"", "is empty"},
	} {
		if got := understood(c[0]); !strings.Contains(got, c[1]) {
			t.Errorf("%.100s\ngives %s\nwant  %s", c[0], got, c[1])
		}
	}
	got := testkit.Must(parse("src,dst,prr,rssi\na,b,0.9,-80\nb,a,0.9,-10\n"))
	if !testkit.Warns(got.Warnings, "f:3: RSSI -10 dBm of link b→a is a placeholder") || got.HasRSSI {
		t.Errorf("%+v", got)
	}
	if got := testkit.Must(parse("src,dst,prr\na,b,0.9\nb,a,n/a\n")); !strings.Contains(fmt.Sprint(got.Warnings),
		"f:3: link b→a has no value") {
		t.Errorf("%+v", got)
	}
}

// Release 1.0.0 read all of these, and may have read them rightly.
func TestFilesThatMayBeRightAreReadWithAWarning(t *testing.T) {
	for _, c := range []struct{ content, readAs, warning string }{
		{"id,x,y\na,0,0\nb,\"1,080\",0\n", "a {0 0 0}, b {1.08 0 0}", `f:3: "1,080" may be thousands`},
		{"id;x;y\na;0;0\nb;1.080;20\n", "a {0 0 0}, b {1.08 20 0}", `f:3: "1.080" may be thousands`},
		{"id,x,y\na,-0.12,51.5\nb,-0.121,51.501\n", "a {-0.12 51.5 0}, b {-0.121 51.501 0}", "look like degrees"},
		{"src,dst,prr\n1.23E+11,2,0.9\n", "1.23E+11>2 0.9", "shortened by a spreadsheet"},
		{
			"id,x,y,site\na,0,0,mill\nb,30,30,mill\nc,9,9,yard\nd,12,9,yard\n",
			"a {0 0 0}, b {30 30 0}, c {9 9 0}, d {12 9 0}", `f:4: the sites "mill" and "yard" overlap`,
		},
	} {
		if got := understood(c.content); got != c.readAs {
			t.Errorf("%s\ngives %s\nwant  %s", c.content, got, c.readAs)
		} else if warnings := testkit.Must(parse(c.content)).Warnings; !testkit.Warns(warnings, c.warning) {
			t.Errorf("%s\nwarns of %q, want %s", c.content, warnings, c.warning)
		}
	}
	for content, want := range map[string]string{
		"1,080\n2,500\n": "thousands separator", "\"1,080\",2\n": "may be thousands",
	} {
		if m := testkit.Must(parseMatrix(content)); !testkit.Warns(m.Warnings, want) {
			t.Errorf("%q warns of %q", content, m.Warnings)
		}
	}
	times, warnings, err := parseTimes("time_s\n90\n1,080\n")
	if err != nil || times[1] != 1080*time.Millisecond || !testkit.Warns(warnings, `f:3: "1,080" may be thousands`) {
		t.Errorf("the times are %v, with %q and %v", times, warnings, err)
	}
}

func TestASiteColumnMayLabelThePartsOfOneSite(t *testing.T) {
	for _, content := range []string{
		"id,x,y,site\na,0,0,north\nb,9,4,north\nc,30,0,south\nd,38,4,south\n",
		"id,x,y,z,site\na,0,0,0,ground\nb,9,4,0,ground\nc,0,0,4,upstairs\nd,9,4,4,upstairs\n",
		"id,x,y,site\na,0,0,pump\nb,5,0,tank\nc,5,8,valve\nd,0,8,office\n",
		"id,x,y,site\na,0,0,Mill\nb,9,9,Mill\nc,1,0,mill\nd,8,9,mill\n",
	} {
		if got, err := parse(content); err != nil || len(got.IDs) != 4 || got.Warnings != nil {
			t.Errorf("%s\ngives %+v, %v", content, got, err)
		}
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	return testkit.Must(&packed, errors.Join(err, w.Close())).String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(r, label) }
		delimiter, quote := pick("delimiter", ",", ";", "\t", ", "), pick("quote", "", `"`)
		row := func(cells ...string) string { return quote + strings.Join(cells, quote+delimiter+quote) + quote + "\n" }
		mark := "."
		if delimiter[0] != ',' {
			mark = pick("decimal mark", ".", ",")
		}
		clean := "src,dst,prr\n"
		saved := pick("title", "", "Survey of the 2\" pipe, day 1\n\n", "# from, to\n", "sep=;\n") +
			row(pick("from", "src", "From", "SOURCE"), "Remark", pick("to", "dst", " To ", "Destination"),
				pick("delivery", "prr", "PDR"))
		ids := rapid.SliceOfNDistinct(rapid.StringMatching(`[a-zé][a-z0-9_-]{0,4}`), 2, 6, rapid.ID).Draw(r, "ids")
		for i, to := range ids[1:] {
			delivery := rapid.IntRange(10, 99).Draw(r, "delivery")
			clean += fmt.Sprintf("%s,%s,0.%d\n", ids[i], to, delivery)
			saved += pick("between", "", "\n", "# moved\n", row("", "", "", "")) +
				row(ids[i], pick("remark", "", "5 m"), to, fmt.Sprint("0", mark, delivery))
		}
		saved = strings.ReplaceAll(saved, "\n", pick("line end", "\n", "\r\n", "\r"))
		switch pick("encoding", "UTF-8", "BOM", "UTF-16LE", "UTF-16BE", "Windows-1252", "gzip") {
		case "BOM":
			saved = "\ufeff" + saved
		case "UTF-16LE":
			saved = testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(saved))
		case "UTF-16BE":
			saved = testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(saved))
		case "Windows-1252":
			saved = testkit.Must(charmap.Windows1252.NewEncoder().String(saved))
		case "gzip":
			saved = gzipped(saved)
		}
		if got, want := understood(saved), understood(clean); got != want || strings.Count(got, ">") != len(ids)-1 {
			r.Fatalf("%q\ngives %s\nwant  %s", saved, got, want)
		}
	})
}

func TestRealFiles(t *testing.T) {
	for name, want := range map[string]struct {
		format string
		nodes  int
	}{
		"formats/grenoble.k7.gz": {"K7 trace", 50}, "formats/dgrm_25nodes.csc": {"Cooja directed graph", 25},
		"formats/mrm_crystal.csc":    {"Cooja positions", 17},
		"trento/dept_links_2021.csv": {"edge list", 36}, "trento/hall_positions.csv": {"position list", 19},
	} {
		got := testkit.Must(datafile.ParseTopology(testkit.Must(datafile.Open(testkit.ThirdParty(t, name))), bare))
		if got.Format != want.format || len(got.IDs) != want.nodes {
			t.Errorf("%s is read as %s with %d nodes", name, got.Format, len(got.IDs))
		}
	}
}

func TestMatricesAndTimes(t *testing.T) {
	for _, content := range []string{"0,1.5\n-2,3\n", "State matrix\n0;1,5\n-2;3", ",x1,x2\nx1,0,1.5\nx2,-2,3\n",
		"  0   1.5e0\n -2   3 # speed\n", ",0,1\n0,0,1.5\n1,-2,3\n",
		"[0 1.5; -2 3]", "% plant\nA = [0, 1.5 % first\n  -2, ...\n 3];\n", "[[ 0.   1.5]\n [-2.   3. ]]",
		"array([[0, 1.5],\n [-2, 3]])", "[[0 1.5]; [-2 3]]",
	} {
		if m, err := parseMatrix(content); fmt.Sprint(m.Rows) != "[[0 1.5] [-2 3]]" {
			t.Errorf("%q gives %v, %v", content, m, err)
		}
	}
	for content, want := range map[string]string{
		"[1 1/2; 3 4]": "not a number", "[pi 1; pi 2]": "not a number", "[1 2; 3]": "has 1 entries",
		"[1 2]'": "no row of numbers", "[[1; 2] [3; 4]]": "block matrix", "[1,080 2]": "thousands separator",
		"0,1\n2\n": "f:2: has 1 entries", "0,1\n2,x\n": `f:2: entry "x"`, "0,,1\n": "f:1: entry 2 is missing",
		"none":       "no row of numbers",
		"O,1\n2,3\n": `f:1: entry "O"`, "#DIV/0!,1\n2,3\n": `f:1: entry "#DIV/0!"`, "NaN,1,2\n": `f:1: entry "NaN"`,
		",1.5\n2,3\n": `f:1: entry ""`,
	} {
		if _, err := parseMatrix(content); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", content, err)
		}
	}
	for _, content := range []string{"90s\n2min\n", "sensor;Time (min)\na;1,5\nb;2\n", "time_s\n90\n120\n",
		"time\n[min]\n1.5\n2\n"} {
		if times, _, err := parseTimes(content); !slices.Equal(times,
			[]time.Duration{90 * time.Second, 2 * time.Minute}) {
			t.Errorf("%q gives %v, %v", content, times, err)
		}
	}
	for content, want := range map[string]string{"90\n": `f:1: "90" has no unit`,
		"time_s\n#REF!\n90\n": `f:2: "#REF!"`, "time_s\n1.5\n\"1,250\"\n": "a decimal comma on line 3"} {
		if _, _, err := parseTimes(content); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v", content, err)
		}
	}
}

func FuzzTopology(f *testing.F) {
	for _, c := range formats {
		f.Add(c[0])
	}
	for _, r := range slices.Concat(lengthReadings, angleReadings, geoJSONReadings, xmlReadings, matrixReadings,
		edgeReadings, logReadings) {
		f.Add(r.content)
	}
	f.Add(string(numPy("<f8", false, "2, 2", []float64{0, 0.9, 0.5, 0})))
	f.Add(string(workbook(f, "Links")))
	f.Fuzz(func(t *testing.T, content string) {
		got, err := parse(content)
		if err != nil {
			return
		}
		if got.Positions != nil && len(got.Positions) != len(got.IDs) {
			t.Errorf("%d places for %d nodes", len(got.Positions), len(got.IDs))
		}
		for _, p := range got.Positions {
			if sum := p.X + p.Y + p.Z; math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("a node is at %v", p)
			}
		}
		for _, l := range got.Links {
			if max(l.From, l.To) >= len(got.IDs) || l.From == l.To ||
				got.HasDelivery && !(l.Delivery >= 0 && l.Delivery <= 1) || got.HasRSSI && !(l.RSSIDBm < 0) {
				t.Errorf("%+v", l)
			}
		}
	})
}

func FuzzNumbers(f *testing.F) {
	for _, seed := range []string{"0,1.5\n-2,3\n", ",x1\nx1;1,5\n", "time_s\n90\n", "1h30m\n", "A = [0 1; -2 3];",
		"[[0. 1.]\n [2. 3.]]"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		matrix, _ := parseMatrix(string(text))
		for _, row := range matrix.Rows {
			if len(row) == 0 || len(row) != len(matrix.Rows[0]) ||
				slices.ContainsFunc(row, func(v float64) bool { return !(math.Abs(v) <= 1e100) }) {
				t.Errorf("%v", matrix)
			}
		}
		if times, _, err := parseTimes(string(text)); err == nil && slices.Min(times) < 0 {
			t.Errorf("%v", times)
		}
	})
}
