package datafile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

const (
	lossMatrix = ",a,b\na,,45\nb,99,\n"
	asLosses   = "a>b -45, b>a -99"
	threeNodes = "1>2 -58, 2>1 -59, 2>3 -71, 3>2 -72"
)

var matrixReadings = []reading{
	{content: lossMatrix, want: "a>b 0.45, b>a 0.99", warns: "set network.link_unit to path-loss-db"},
	{content: lossMatrix, linkUnit: "path-loss-db", want: asLosses, columns: "{figures the path loss dB}"},
	{content: lossMatrix, linkUnit: "percent", want: "a>b 0.45, b>a 0.99"},
	{content: lossMatrix, linkUnit: "fraction", refused: "f:2: delivery of link a→b is 4500 %"},
	{content: lossMatrix, linkUnit: "rssi-dbm", refused: "f:2: RSSI of link a→b is +45"},
	{content: "Path loss (dB)" + lossMatrix, want: asLosses},
	{content: "Attenuation in the hall\n" + lossMatrix, want: asLosses},
	{content: "# path loss\n" + lossMatrix, want: asLosses},
	{content: "PRR" + lossMatrix, want: "a>b 0.45, b>a 0.99"},
	{content: "%,a,b\na,,0.5\nb,90,\n", want: "a>b 0.005, b>a 0.9"},
	{content: "Packet loss %,a,b\na,,0\nb,20,\n", want: "a>b 1, b>a 0.8", columns: "that were lost per cent"},
	{content: "SNR" + lossMatrix, refused: "which does not define links"},
	{content: ",a,b\na,,45 dB\nb,130 dB,\n", want: "a>b -45, b>a -130"},
	{content: ",a,b\na,,45 dB\nb,99 dB,\n", linkUnit: "percent", refused: "contradicts network.link_unit"},
	{content: ",a,b\na,,45\nb,104,\n", refused: "f:3: its values have no unit, and the 104"},
	{content: ",a,b\na,,100\nb,90,\n", want: "a>b 1, b>a 0.9"},
	{content: ",a,b\na,,50%\nb,0.9,\n", want: "a>b 0.5, b>a 0.9"},
	{content: "dB,a,b\na,0,inf\nb,80,0\n", want: "b>a -80"},
	{content: ",a,b\na,,0.01\nb,0.02,\n", linkUnit: "fraction", want: "a>b 0.01, b>a 0.02"},

	{content: "tx\\rx    1    2    3\n    1       -58\n    2  -59       -71\n    3       -72\n", want: threeNodes},
	{content: "     1    2    3\n1         -58\n2    -59       -71\n3         -72\n", want: threeNodes},
	{
		content: "tx\\rx      1    2    3\n      +---------------\n    1 |       -58\n    2 |  -59       -71\n    " +
			"3 |       -72\n",
		want: threeNodes,
	},
	{
		content: "|   | 1 | 2 | 3 |\n|---|---|---|---|\n| 1 | | -58 | |\n| 2 | -59 | | -71 |\n| 3 | | -72 | |\n",
		want:    threeNodes,
	},
	{
		content: "┌───┬───┬───┬───┐\n│   │ 1 │ 2 │ 3 │\n├───┼───┼───┼───┤\n│ 1 │   │-58│   │\n│ 2 │-59│   │-71│\n│ " +
			"3 │   │-72│   │\n",
		want: threeNodes,
	},
	{
		content: "      1    2    3\n--  ---  ---  ---\n1        -58\n2   -59       -71\n3        -72\n",
		want:    threeNodes,
	},
	{content: "dst     a     b\nsrc\na     NaN -45.0\nb   -99.0   NaN\n", want: asLosses},
	{content: "src     a     b\ndst\na     NaN -99.0\nb   -45.0   NaN\n", want: asLosses},
	{content: "\nrssi =\n\n  NaN  -58\n  -59  NaN\n", want: "1>2 -58, 2>1 -59", warns: "numbered from 1"},
	{content: "Path loss (rows = receiver; columns = transmitter)\n,a,b\na,,99\nb,45,\n", want: asLosses},
	{content: "Path loss (rows: tx, columns: rx)\n" + lossMatrix, want: asLosses},
	{content: "Path loss, senders in rows, receivers in columns\n" + lossMatrix, want: asLosses},
	{content: "RSSI from column node to row node\n    a   b\na   - -99\nb -45   -\n", want: asLosses},
	{content: "0  -58  -80\n-59  0\n-81  -72  0\n", refused: "is in no known format"},
	{content: "PER,a,b\na,,n/a\nb,0.2,\n", want: "b>a 0.8"},
	{content: ",a,b\na,,0.0\nb,-70,\n", want: "b>a -70"},
	{content: "rssi  1     2 3\n1     -   -58 -\n2     -59   - -71\n3     -   -72 -\n", want: threeNodes},
	{content: "rssi 1 2 3\n1 - -58 -\n2 -59 - -71\n3 - -72 -\n", want: threeNodes},
	{content: "rssi 1 2 3\n1 -58\n2 -59 -71\n3 -72\n", refused: "f:2: has too few values"},
	{content: string(numPy("<f8", false, "3, 2", make([]float64, 6))), refused: "of the shape (3, 2)"},
	{
		content: gzipped(string(numPy("<f8", false, "2, 2", []float64{0, 0.5, 0.25, 0}))),
		want:    "1>2 0.5, 2>1 0.25", warns: "numbered from 1",
	},
}

func TestLinkMatrices(t *testing.T) { checkReadings(t, matrixReadings) }

var edgeReadings = []reading{
	{content: "src,dst,path_loss\na,b,45\nb,a,135\nb,c,inf\n", want: "a>b -45, b>a -135"},
	{content: "src,dst,Loss (dB)\na,b,45\nb,a,99\n", want: asLosses, columns: `{"Loss (dB)" the path loss dB}`},
	{content: "src,dst,loss\na,b,45 dB\nb,a,99 dB\n", want: asLosses},
	{content: "src,dst,loss\na,b,45\nb,a,99\n", refused: "f:2: the loss 45 is above 1"},
	{content: "src,dst,loss\na,b,45\nb,a,99\n", linkUnit: "path-loss-db", want: asLosses},
	{content: "src,dst,loss\na,b,45\nb,a,0.5\n", linkUnit: "percent", want: "a>b 0.55, b>a 0.995"},
	{content: "src,dst,per\na,b,0.4\n", want: "a>b 0.6", warns: "so that 0.4 is a loss of 40 %"},
	{content: "src,dst,per\na,b,0.4\n", linkUnit: "fraction", want: "a>b 0.6"},
	{content: "src,dst,per\na,b,0\n", want: "a>b 1"},
	{content: "src,dst,signal\na,b,45\nb,a,99\n", linkUnit: "path-loss-db", want: asLosses},
	{content: "src,dst,weight\na,b,-45\nb,a,-99\n", linkUnit: "rssi-dbm", want: asLosses},
	{content: "src,dst,prr\na,b,1\nb,a,90\nb,c,0.5\n", linkUnit: "percent", want: "a>b 0.01, b>a 0.9, b>c 0.005"},
	{content: "src,dst,quality\na,b,60\n", want: "a>b 0.6", warns: "if it is an LQI"},
	{
		content: "Source\tDestination\tNoise floor\tMedian RSSI\na\tb\t-96\t-60\n", want: "a>b -60",
		warns: `"Noise floor"`,
	},
	{content: "src,dst,rssi_max,rssi_median\na,b,-50,-60\n", want: "a>b -60", warns: `"rssi_max"`},
	{content: "src  dst  prr   rssi\na    b          -70\nb    a    0.5   -90\n", want: "a>b -70, b>a 0.5 -90"},
	{
		content: "  src dst   prr\n0   a   b  0.98\n1   b   a  0.95\n", want: "a>b 0.98, b>a 0.95",
		warns: "not used: column 1",
	},
	{content: "src,dst,prr,rssi\na,b,0.9\nb,a,0.8\n", want: "a>b 0.9, b>a 0.8"},
	{content: "src,dst,prr\na,b,0.9\nb,a,0.8\nb,c,120\n", refused: "f:4: delivery of link b→c is 120 %"},
	{content: "gain 1 2 -70\ngain 2 1\n", refused: "f:2: is not a line of a TOSSIM file"},
	{content: "gain 1 2 NaN\ngain 2 1 -71.5\n", want: "2>1 -71.5", warns: `f:1: the gain of link 1→2 is "NaN"`},
	{content: "1 2 nan\n2 1 -71.5\n", want: "2>1 -71.5", warns: "f:1: the gain"},
	{content: "src,dst,channel,rssi\na,b,37,-60\n", refused: "f:2: channel 37 is not a channel of 802.15.4"},
}

func TestLinkTables(t *testing.T) { checkReadings(t, edgeReadings) }

func TestChannelsAreTheRadiosOwn(t *testing.T) {
	ble := datafile.Options{Band: datafile.Band{Name: "BLE", Last: 39, ToFrequency: floodcore.BLEFrequency(0)}}
	for channels, want := range map[string]string{
		"0": "a>b -60 @27", "38-39": "a>b -60 @65, a>b -60 @66", "0-39": "a>b -60", "11-26": "a>b -60",
		"40": "give 0 to 39",
	} {
		if got := describe(parseWith("src,dst,channel,rssi\na,b,"+channels+",-60\n", ble)); !strings.Contains(got,
			want) ||
			strings.Count(got, "@") != strings.Count(want, "@") {
			t.Errorf("the channels %s give %s, want %s", channels, got, want)
		}
	}
}

func TestADeclaredUnitCountsAsUsedOnlyWhereItApplies(t *testing.T) {
	for _, c := range []struct {
		content string
		unit    datafile.Unit
		applies bool
	}{
		{"src,dst,prr\na,b,90\n", "percent", true},
		{"src,dst,prr %\na,b,90\n", "fraction", false},
		{"src,dst,rssi\na,b,-70\n", "rssi-dbm", true},
		{"src,dst,rssi\na,b,-70\n", "percent", false},
	} {
		got := testkit.Must(parseWith(c.content, datafile.Options{LinkUnit: c.unit, Band: datafile.IEEEBand}))
		if got.HasLinkUnit != c.applies {
			t.Errorf("%q in %s: HasLinkUnit is %v", c.content, c.unit, got.HasLinkUnit)
		}
	}
}

func TestAHugeMatrixIsRefusedBeforeItsLinksAreStored(t *testing.T) {
	const size = 5480
	header := fmt.Sprintf("{'descr': 'i1', 'fortran_order': False, 'shape': (%d, %[1]d)}", size)
	array := "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + strings.Repeat("\xba", size*size)
	if got := understood(array); !strings.HasPrefix(got, "f: has more than the limit of 30000000 links") {
		t.Errorf("%.100s", got)
	}
}
