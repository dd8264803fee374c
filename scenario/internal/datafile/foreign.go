package datafile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// foreign names a format that is not read, with the way to one that is.
func foreign(file, what, remedy string) error {
	return textfile.Errorf(file, 0, "is %s, which is not read; %s", what, remedy)
}

func fromNetworkX(read string) string {
	return fmt.Sprintf(`convert it with NetworkX: nx.to_pandas_edgelist(nx.%s).to_csv("links.csv"), and name a column prr or rssi`, read)
}

const (
	fromMATLAB = `save the matrix as text: writematrix(A, "a.csv")`
	fromGIS    = "export its points as GeoJSON, with ogr2ogr -f GeoJSON -t_srs EPSG:4326"
	asCSV      = "save it as CSV or .xlsx"
)

var foreignBinaries = []struct{ prefix, what, remedy string }{
	{"MATLAB ", "a MATLAB .mat file", fromMATLAB},
	{"\x89HDF", "an HDF5 file", asCSV},
	{"\xd0\xcf\x11\xe0", "an old or encrypted Office file (.xls)", asCSV},
	{"PAR1", "a Parquet table", asCSV},
	{"SQLite format", "an SQLite database or GeoPackage", asCSV},
	{"\x00\x00\x27\x0a", "a shapefile", fromGIS},
	{"\x80\x04\x95", "a Python pickle", asCSV},
	{"\x80\x05\x95", "a Python pickle", asCSV},
	{"%PDF", "a PDF document", "copy its table into a CSV file"},
	{"\x89PNG", "a picture", "list the nodes as id,x,y"},
	{"\xff\xd8\xff", "a picture", "list the nodes as id,x,y"},
}

func refuseForeignBinary(file string, raw []byte) error {
	for _, f := range foreignBinaries {
		if bytes.HasPrefix(raw, []byte(f.prefix)) &&
			(f.prefix != "MATLAB " || bytes.Contains(raw[:min(len(raw), 32)], []byte("MAT-file"))) {
			return foreign(file, f.what, f.remedy)
		}
	}
	return nil
}

var (
	dotGraph = regexp.MustCompile(`(?is)^(?:(?://[^\n]*|/\*.*?\*/)\s*)*(?:strict\s+)?(?:di)?graph\b[^\n,;\[]*\s*\{`)
	gmlGraph = regexp.MustCompile(`(?s)^(?:(?:Creator|Version)[^\n]*\s*)*graph\s*\[`)
)

func refuseForeignText(file string, start []byte) error {
	start = start[:min(len(start), 4096)]
	switch {
	case dotGraph.Match(start):
		return foreign(file, "a Graphviz DOT graph", fromNetworkX("nx_pydot.read_dot(FILE)"))
	case gmlGraph.Match(start):
		return foreign(file, "a GML graph", fromNetworkX("read_gml(FILE)"))
	}
	return nil
}

func foreignXML(file string, document *element) error {
	name := ""
	if len(document.children) > 0 {
		name = document.children[0].name
	}
	switch name {
	case "graphml":
		return foreign(file, "a GraphML graph", fromNetworkX("read_graphml(FILE)"))
	case "gexf":
		return foreign(file, "a GEXF graph", fromNetworkX("read_gexf(FILE)"))
	case "kml", "gpx":
		return foreign(file, "a "+strings.ToUpper(name)+" file", fromGIS)
	}
	return foreign(file, fmt.Sprintf("XML with the root <%.40s>", name),
		"the only XML that is read is a Cooja simulation (.csc)")
}

// unknownFormat lists the columns of what looks most like a header.
func unknownFormat(file string, text []byte) error {
	const known = "give it a header such as src,dst,prr or src,dst,rssi or id,x,y or id,lat,lon, " +
		"or use a square matrix with the same ids on its rows and columns, or one of the formats in the manual"
	t, err := findTable(file, text, func(cells []string) bool {
		return len(cells) >= 3 && len(cells) <= 32 && !slices.ContainsFunc(cells, isNumber)
	})
	if err != nil {
		return textfile.Errorf(file, 1, "is in no known format; %s", known)
	}
	var names []string
	for _, name := range t.header.cells {
		names = append(names, strconv.Quote(fmt.Sprintf("%.30s", name)))
	}
	return t.errorf(t.header.line, "is in no known format, as its columns are %s; %s", strings.Join(names, ", "), known)
}
