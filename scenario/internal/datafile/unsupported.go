package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// unsupported returns the error for a format that is recognised but not read. The remedy says how to convert it.
func unsupported(file, what, remedy string) error {
	return textfile.Errorf(file, 0, "is %s, which is not read; %s", what, remedy)
}

// fromNetworkX explains how to convert a graph to an edge list. Its argument is the Python expression that loads
// the graph.
func fromNetworkX(graph string) string {
	return fmt.Sprintf(`convert it with NetworkX: nx.to_pandas_edgelist(%s).to_csv("links.csv", index=False), `+
		"name a column prr or rssi, and set network.symmetric if the graph is undirected", graph)
}

const (
	fromMATLAB = `save the matrix as text: writematrix(A, "a.csv")`
	fromGIS    = "convert it with ogr2ogr -f GeoJSON -t_srs EPSG:4326 site.geojson FILE"
	asCSV      = "save it as CSV or .xlsx"
)

// unsupportedBinaries recognises binary formats by their first bytes.
var unsupportedBinaries = []struct{ prefix, what, remedy string }{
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

func refuseUnsupportedBinary(source *textfile.Source) error {
	start := source.Start()
	for _, f := range unsupportedBinaries {
		if strings.HasPrefix(start, f.prefix) && (f.prefix != "MATLAB " || strings.Contains(start, "MAT-file")) {
			return unsupported(source.Name, f.what, f.remedy)
		}
	}
	return nil
}

var (
	dotGraph = regexp.MustCompile(`(?is)^(?:(?://[^\n]*|/\*.*?\*/)\s*)*(?:strict\s+)?(?:di)?graph\b[^\n,;\[]*\s*\{`)
	gmlGraph = regexp.MustCompile(`(?s)^(?:(?:Creator|Version)[^\n]*\s*)*graph\s*\[`)
)

func refuseUnsupportedText(file, start string) error {
	start = start[:min(len(start), 4096)]
	switch {
	case dotGraph.MatchString(start):
		return unsupported(file, "a Graphviz DOT graph", fromNetworkX("nx.nx_pydot.read_dot(FILE)"))
	case gmlGraph.MatchString(start):
		return unsupported(file, "a GML graph", fromNetworkX(`nx.read_gml(FILE, label="id")`))
	}
	return nil
}

func unsupportedXML(file, root string) error {
	switch root {
	case "graphml":
		return unsupported(file, "a GraphML graph", fromNetworkX("nx.read_graphml(FILE)"))
	case "gexf":
		return unsupported(file, "a GEXF graph", fromNetworkX("nx.read_gexf(FILE)"))
	}
	return unsupported(file, fmt.Sprintf("XML with the root <%.40s>", root),
		"the XML formats that are read are KML, GPX and Cooja's simulations (.csc)")
}

// unknownFormat returns the error for a file that no reader recognised. It lists the columns of the row that looks
// most like a header.
func unknownFormat(f *File) error {
	if err := f.sheet.HeadError(); err != nil {
		return err
	}
	if f.sheet.Shape != nil {
		shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(f.sheet.Shape), "[]"), " ", ", ")
		return f.errorf(0, "is a NumPy array of the shape (%s); links need a square array of two dimensions, "+
			"with a row for each sender, and positions need a table with the header id,x,y", shape)
	}
	remedy := "give it a header such as src,dst,prr or src,dst,rssi or src,dst,seq or id,x,y or id,lat,lon, " +
		"or use a square matrix with the same ids on its rows and columns, or one of the formats in the manual" +
		f.hiddenSheetsHint()
	hasCoordinates := func(t *cells.Table) bool { return findPositionColumns(t).hasCoordinates() }
	if t := findTable(f.sheet, hasCoordinates); t != nil {
		return t.Errorf(t.Header.Line, "has positions, but none of its columns %s can be the id; "+
			"add a column id, with a different value for each node", columnNames(t, 0))
	}
	t := findTable(f.sheet, func(t *cells.Table) bool {
		return len(t.Header.Cells) >= 3 && len(t.Header.Cells) <= 32 &&
			!slices.ContainsFunc(t.Header.Cells, cells.IsNumber)
	})
	if t == nil {
		return f.errorf(1, "is in no known format; %s", remedy)
	}
	return t.Errorf(t.Header.Line, "is in no known format, as its columns are %s; %s", columnNames(t, 0), remedy)
}

// columnNames lists the columns of a table for a message, from the column first on.
func columnNames(t *cells.Table, first int) string {
	var names []string
	for column := first; column < len(t.Header.Cells); column++ {
		names = append(names, t.ColumnName(column))
	}
	return human.Some(names, maxNamed)
}
