package datafile_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// On the equator, 0.0001° of longitude is 11.1319 m.
const twoOnTheEquator = "a {0 0 0}, b {11.1319 0 0}"

// point takes a feature's other members, and its coordinates.
func point(members, coordinates string) string {
	return `{"type": "Feature", ` + members + `, "geometry": {"type": "Point", "coordinates": [` + coordinates + "]}}"
}

func collection(members string, features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + "\n" + strings.Join(features, ",\n") + "]" + members + "}"
}

func pairOf(first, second string) string {
	return collection("", point(first, "0, 0"), point(second, "0.0001, 0"))
}

func pairIn(crs, first, second string) string {
	return collection(`, "crs": {"type": "name", "properties": {"name": "`+crs+`"}}`,
		point(`"id": "a"`, first), point(`"id": "b"`, second))
}

var geoJSONReadings = []reading{
	{
		content: pairOf(`"id": "a", "properties": {"name": "valve"}`, `"id": "b", "properties": {"name": "valve"}`),
		want:    twoOnTheEquator, warns: `this property is not used: "name"`,
	},
	{content: pairOf(`"properties": {"sensor_id": "a"}`, `"properties": {"Sensor_ID": "b"}`), want: twoOnTheEquator},
	{
		content: pairOf(`"properties": {"name": "a"}`, `"id": "b"`),
		want:    twoOnTheEquator, columns: `"name or feature id"`,
	},
	{
		content: pairOf(`"properties": {"kind": {"a": 1}, "on": true}`, `"properties": null`),
		want:    "1 {0 0 0}, 2 {11.1319 0 0}", warns: `these properties are not used: "kind", "on"`,
	},
	{
		content: pairOf(`"properties": {}`, `"id": "b"`), want: "1 {0 0 0}, b {11.1319 0 0}",
		warns: "1 point with no id",
	},
	{content: pairOf(`"id": "a"`, `"id": "a"`), refused: `f:3: node "a" already has another position`},
	{content: pairOf(`"id": "total"`, `"id": "b"`), want: "b {11.1319 0 0}, total {0 0 0}"},
	{
		content: pairOf(`"id": "a", "properties": {"alt": 2}`, `"id": "b", "properties": {"alt": "90"}`),
		want:    "a {0 0 2}, b {11.1319 0 90}",
	},
	{
		content: pairOf(`"id": "a", "properties": {"elev_ft": 100}`, `"id": "b", "properties": {"elev_ft": null}`),
		want:    "a {0 0 30.48}, b {11.1319 0 30.48}", warns: "f:3: these nodes have no altitude",
	},
	{
		content: pairOf(`"id": "a", "properties": {"height": "tall"}`, `"id": "b"`),
		want:    twoOnTheEquator, warns: "all heights are taken as 0",
	},
	{
		content: collection("", point(`"id": "a", "properties": {"alt": 2}`, "0, 0, 7"),
			point(`"id": "b"`, "0.0001, 0")),
		want: "a {0 0 7}, b {11.1319 0 7}", warns: `not used: "alt"`,
	},
	{
		content: collection(`, "links": {"self": "x"}, "positions": [1], "items": 5`,
			point(`"id": "a"`, "0, 0"), point(`"id": "b"`, "0.0001, 0")),
		want: twoOnTheEquator,
	},
	{
		content: collection("", point(`"id": "a"`, "0, 0"),
			`{"id": "b", "geometry": {"type": "MultiPoint", "coordinates": [[0.0001, 0]]}}`),
		want: twoOnTheEquator,
	},
	{
		content: collection("", `{"geometry": {"type": "MultiPoint", "coordinates": [[0, 0], [0, 1]]}}`),
		refused: "has no single points",
	},
	{content: collection("", point(`"id": "a"`, "0, 0"), point(`"id": "b"`, "null, 0")), refused: "f:3: this point"},
	{content: collection("", point(`"id": "a"`, "0, null")), refused: "f:2: this point"},
	{content: collection("", point(`"id": "a"`, "0")), refused: "f:2: this point"},
	{content: collection("", "7"), refused: "f:2: this is not a GeoJSON feature"},
	{content: collection("", point(`"id": "a"`, "0, 0"), "{\n\n\"id\" 7}"), refused: "f:5: is neither valid JSON"},
	{content: pairOf(`"id": "a"`, `"id": "b"`) + "}", refused: "more text follows"},
	{content: "/* a */ // b \"\n" + pairOf(`/***/ "id": "a"`, `/*/ 1 */ "id": "b"`), want: twoOnTheEquator},
	{content: pairOf(`"id": "a\\"`, `"id": "b\"//"`), want: `a\ {0 0 0}, b"// {11.1319 0 0}`},

	{content: pairIn("urn:ogc:def:crs:OGC:1.3:CRS84", "0, 0", "0.0001, 0"), want: twoOnTheEquator},
	{content: pairIn("EPSG:4326", "0, 0", "0.0001, 0"), want: twoOnTheEquator},
	{content: pairIn("EPSG:4326", "500, 0", "0, 0"), refused: "correct its crs"},
	{content: pairIn("EPSG:4612", "0, 0", "0.0001, 0"), want: twoOnTheEquator, warns: "unknown system EPSG:4612"},
	{content: pairIn("urn:ogc:def:crs:EPSG::32632", "10, 20", "13, 24"), want: "a {10 20 0}, b {13 24 0}"},
	{
		content: pairIn("EPSG:2263", "990000, 200000", "990050, 200000"),
		refused: "unknown system EPSG:2263; convert",
	},
	{content: pairIn("EPSG:2263", "3937, 0", "0, 0"), positionUnit: "us-ft", want: "a {1200 0 0}, b {0 0 0}"},
	{content: pairIn("", "0, 0", "30, 40"), refused: "set network.position_unit to m"},
	{content: pairIn("", "0, 0", "30, 40"), positionUnit: "m", want: "a {0 0 0}, b {30 40 0}"},
	{content: pairIn("", "0, 0, 0", "0.0001, 0, 10"), positionUnit: "ft", want: "a {0 0 0}, b {11.1319 0 3.048}"},
}

func TestGeoJSON(t *testing.T) { checkReadings(t, geoJSONReadings) }

// Web Mercator stretches lengths by 1/cos(latitude), which is 2 at 60°, where its y is 8,399,737.89 m.
// The ellipsoid is a little wider there than the projection's sphere.
func TestWebMercatorIsScaledToTheGround(t *testing.T) {
	got := testkit.Must(parse(pairIn("urn:ogc:def:crs:EPSG::3857", "1000000, 8399737.89", "1000100, 8399737.89")))
	testkit.Near(t, "the distance", got.Positions[0].Distance(got.Positions[1]), 50/math.Sqrt(1-0.00669438*0.75), 1e-6)
}

func placemark(name, more, point string) string {
	return "\n<Placemark><name>" + name + "</name>" + more + "<Point>" + point + "</Point></Placemark>"
}

func at(mode, coordinates string) string {
	if mode != "" {
		mode = "<altitudeMode>" + mode + "</altitudeMode>"
	}
	return mode + "<coordinates>" + coordinates + "</coordinates>"
}

func kmlOf(parts ...string) string {
	return `<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Site</name>` +
		strings.Join(parts, "") + "</Document></kml>"
}

func kmlPair(first, second string) string {
	return kmlOf(placemark("a", "", first), placemark("b", "", second))
}

// zipped takes names and contents by turns.
func zipped(parts ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(parts); i += 2 {
		testkit.Must(testkit.Must(archive.Create(parts[i])).Write([]byte(parts[i+1])))
	}
	return testkit.Must(&packed, archive.Close()).String()
}

const linkToLayer = "<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>"

var plainKML = kmlPair(at("", "0,0"), at("", "0.0001,0,0"))

var xmlReadings = []reading{
	{
		content: kmlOf("<Folder><name>One</name>", placemark("a", "<styleUrl>#pin</styleUrl>", at("", "0,0,0")),
			"</Folder><Folder><Folder>", placemark("<![CDATA[b]]>", "", at("", "\n 0.0001, 0 \n")),
			"</Folder></Folder>"),
		want: twoOnTheEquator,
	},
	{content: zipped("doc.kml", plainKML), want: twoOnTheEquator},
	{content: zipped("doc.kml", kmlOf(linkToLayer), "layers/a.kml", plainKML), want: twoOnTheEquator},
	{content: zipped("doc.kml", kmlOf(linkToLayer)), refused: "is not followed"},
	{content: gzipped(plainKML), want: twoOnTheEquator},
	{content: kmlPair(at("absolute", "0,0,610"), at("", "0.0001,0,612")), want: "a {0 0 610}, b {11.1319 0 612}"},
	{content: kmlPair(at("relativeToGround", "0,0,6"), at("", "0.0001,0")), want: "a {0 0 6}, b {11.1319 0 0}"},
	{
		content: kmlPair(at("absolute", "0,0,610"), at("", "0.0001,0,0")),
		want:    "a {0 0 610}, b {11.1319 0 610}", warns: "neighbours",
	},
	{
		content: kmlPair(at("absolute", "0,0,610"), at("relativeToGround", "0.0001,0,6")),
		want:    "a {0 0 610}, b {11.1319 0 610}", warns: "f:3: this altitude is measured from the ground",
	},
	{
		content: kmlPair(at("clampToGround", "0,0,80"), at("", "0.0001,0")),
		want:    twoOnTheEquator, warns: "f:2: this point is clamped",
	},
	{
		content: kmlOf(
			placemark("pin", `<description>x</description><ExtendedData><Data name="sensor_id"><value>a</value></Data>`+
				`<Data name="height_ft"><value>10</value></Data></ExtendedData>`, at("", "0,0,0")),
			placemark("pin", `<ExtendedData><SchemaData><SimpleData name="sensor_id">b</SimpleData>`+
				`<SimpleData name="height_ft">0</SimpleData></SchemaData></ExtendedData>`, at("", "0.0001,0,0"))),
		want: "a {0 0 3.048}, b {11.1319 0 0}", warns: `not used: "name", "description"`,
	},
	{
		content: strings.Replace(plainKML, "</Document>", "<Placemark><LineString/></Placemark></Document>", 1),
		want:    twoOnTheEquator, warns: "leaves out 1 feature;",
	},
	{
		content: strings.Replace(plainKML, "</Document>", linkToLayer+"</Document>", 1),
		want:    twoOnTheEquator, warns: "is not followed",
	},
	{content: kmlPair(at("", "0,0"), at("", ",0")), refused: `f:3: this point has the coordinates ",0"`},
	{content: kmlPair(at("", "0,0"), at("", "0,0,0 1,1,0")), refused: "f:3: this point"},
	{content: "<kml>" + strings.Repeat("<Folder>", 300), refused: "limit of 200"},

	{
		content: `<gpx><metadata><name>Walk</name></metadata><wpt lat="0" lon="0"><ele>4</ele><name>a</name></wpt>
			<wpt lon="0.0001" lat="0"><name>b</name><ele>6</ele></wpt></gpx>`,
		want: "a {0 0 4}, b {11.1319 0 6}", columns: `{"ele" the altitude metres}`,
	},
	{
		content: `<gpx><wpt lat="0" lon="0"><name>a</name><sym>Flag</sym></wpt><wpt lat="0" lon="0.0001"><name>b` +
			`</name></wpt></gpx>`,
		want: twoOnTheEquator, warns: `not used: "sym"`,
	},
	{
		content: `<gpx><wpt lat="0" lon="0"><name>a</name></wpt><wpt lat="0" lon="0.0001"><name>b</name></wpt>
			<rte><rtept lat="1" lon="1"/></rte><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>`,
		want: twoOnTheEquator, warns: "leaves out 2 features",
	},
	{
		content: `<gpx><rte><rtept lat="0" lon="0"><name>a</name></rtept><rtept lat="0" lon="0.0001"><name>b` +
			`</name></rtept></rte></gpx>`,
		want: twoOnTheEquator,
	},
	{content: `<gpx><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>`, refused: "has no single points"},
	{content: "<gpx>\n<wpt lat=\"0\"/></gpx>", refused: "f:2: this point lacks lat or lon"},
}

func TestKMLAndGPX(t *testing.T) { checkReadings(t, xmlReadings) }

// Each file is cut off after its nodes, so a reader that went on to the end would report that instead.
func TestReadingStopsAtTheLimitOfNodes(t *testing.T) {
	for start, node := range map[string]string{
		`{"features": [`:        `{"id": %d, "geometry": {"type": "Point", "coordinates": [0, 0]}},`,
		"[":                     `{"id": %d, "x": 0, "y": 0},`,
		`{"POSITIONS": [`:       `{"ID": %d, "X": 0, "Y": 0},`,
		`{"CONNECTIONS": [`:     `{"FROM_ID": %d, "TO_ID": 0},`,
		"<gpx>":                 `<wpt lat="0" lon="0"><name>%d</name></wpt>`,
		"<simconf><simulation>": "<mote>%d</mote>",
	} {
		var content strings.Builder
		for id := range 2*datafile.MaxNodes + 2 {
			fmt.Fprintf(&content, node+"\n", id)
		}
		if got := understood(start + content.String()); !strings.Contains(got, "limit of 10000 nodes") {
			t.Errorf("%s gives %.200s", start, got)
		}
	}
}

func TestPropertiesBeyondTheWidestTableAreStillNamed(t *testing.T) {
	var many strings.Builder
	for i := range 300 {
		fmt.Fprintf(&many, `"p%d": 1, `, i)
	}
	got := testkit.Must(parse(pairOf(`"properties": {"id": "a", `+many.String()+`"last": 1}`,
		`"properties": {"id": "b"}`)))
	if len(got.Unused) != 301 || got.Unused[300] != `"last"` {
		t.Errorf("%d are named, up to %s", len(got.Unused), got.Unused[len(got.Unused)-1])
	}
}

func TestAnErrorFarIntoAJSONFileHasItsLine(t *testing.T) {
	features := append(slices.Repeat([]string{point(`"id": "a"`, "0, 0")}, 500), point(`"id": "b"`, "null, 0"), "{}")
	if got := understood(collection("", features...)); !strings.HasPrefix(got, "f:502: this point") {
		t.Error(got)
	}
}
