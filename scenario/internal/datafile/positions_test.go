package datafile_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

var lengthReadings = []reading{
	{
		content: "id,X (ft),Y (ft)\na,0,0\nb,50,100\n", want: "a {0 0 0}, b {15.24 30.48 0}",
		columns: `{"X (ft)" x feet}`,
	},
	{content: "id,x_cm,y_cm,z_mm\na,0,0,0\nb,250,50,1500\n", want: "a {0 0 0}, b {2.5 0.5 1.5}"},
	{content: "id;x in km;y in km\na;0;0\nb;0,05;0\n", want: "a {0 0 0}, b {50 0 0}"},
	{content: "id,x,y\n,in,in\na,0,0\nb,100,0\n", want: "a {0 0 0}, b {2.54 0 0}"},
	{content: "id,x,y\na,0 ft,0 ft\nb,10 yd,3 m\n", want: "a {0 0 0}, b {9.144 3 0}", columns: `{"x" x yards}`},
	{content: "id,x [US ft],y\na,0,0\nb,3937,3937\n", want: "a {0 0 0}, b {1200 1200 0}"},
	{content: "id,x,y\na,0,0\nb,5,0\n", want: "a {0 0 0}, b {5 0 0}", columns: "x metres, as no unit is given"},
	{content: "id,x,y,z\na,0,0,0\nb,50,0,10\n", positionUnit: "ft", want: "a {0 0 0}, b {15.24 0 3.048}"},
	{content: "id,x_m,y_m\na,0,0\nb,50,0\n", positionUnit: "ft", want: "a {0 0 0}, b {50 0 0}"},
	{content: "id,x_ft,y_ft,z\na,0,0,0\nb,50,0,10\n", want: "a {0 0 0}, b {15.24 0 3.048}", warns: `"z" has no unit`},
	{content: "id,x_ft,y_ft,z\na,0,0,0\nb,50,0,10\n", positionUnit: "m", want: "a {0 0 0}, b {15.24 0 10}"},
	{content: "Positions (ft)\nid,x,y\na,0,0\nb,50,0\n", want: "a {0 0 0}, b {15.24 0 0}", warns: "as the title"},
	{content: "# units: cm\nid,x,y\na,0,0\nb,50,0\n", want: "a {0 0 0}, b {0.5 0 0}", warns: "as the title"},
	{content: "# units: cm\nid,x,y\na,0,0\nb,50,0\n", positionUnit: "m", want: "a {0 0 0}, b {50 0 0}"},
	{content: "Positions in yard 2, masts of 6 ft\nid,x,y\na,0,0\nb,50,0\n", want: "a {0 0 0}, b {50 0 0}"},
	{content: "name,WKT\na,POINT Z (0 0 1)\nb,POINT Z (5 6 7)\n", want: "a {0 0 1}, b {5 6 7}"},
	{
		content: "id,Position (along and across)\na,\"0, 0\"\nb,\"5, 6\"\n", want: "a {0 0 0}, b {5 6 0}",
		warns: "no known unit",
	},
	{content: "id,x (px),y (px)\na,0,0\nb,50,0\n", refused: `f:1: "x (px)" is in pixels`},
	{content: "id,x (chains),y (chains)\na,0,0\nb,5,0\n", want: "a {0 0 0}, b {5 0 0}", warns: "no known unit"},
	{content: "id,x,y\na,0,0\nb,12000,0\n", want: "a {0 0 0}, b {12000 0 0}", warns: "they span 12 km"},
	{content: "id,x,y\na,0,0\nb,12000,0\n", positionUnit: "m", want: "a {0 0 0}, b {12000 0 0}"},
	{content: "id,x,y\na,0,0\nb,12000,0\n", positionUnit: "mm", want: "a {0 0 0}, b {12 0 0}"},
	{content: "id,x,y\na,0,0\nb,700,0\n", want: "a {0 0 0}, b {700 0 0}"},
	{
		content: "id,position (cm)\na,\"[0, 0]\"\nb,\"[100, 200, 300]\"\n", want: "a {0 0 0}, b {1 2 3}",
		warns: "no height",
	},
	{content: "id,position\na,\"[0, 0]\"\nb,\"[1,5, 2,5]\"\n", refused: `f:3: node "b" has 4 coordinates`},
	{content: "id,x,y\na,0,0\nb,5,\n", refused: `f:3: node "b" lacks x or y`},
	{content: "id,x,y,x\na,0,0,1\nb,5,0,1\n", refused: "has two columns"},
	{content: "id,x,y\na,5.0001,50.0001\nb,5.0002,50.0002\n", refused: "set network.position_unit"},
	{
		content: "id,x,y\na,5.0001,50.0001\nb,5.0002,50.0002\n", positionUnit: "m",
		want: "a {5.0001 50.0001 0}, b {5.0002 50.0002 0}", warns: "all nodes lie within",
	},
}

func TestLengthsKeepTheirUnits(t *testing.T) { checkReadings(t, lengthReadings) }

func TestEveryUnusedColumnIsNamed(t *testing.T) {
	const want = "a {0 0 0}, b {5 0 0}"
	checkReadings(t, []reading{
		{content: "id,x,y,room\na,0,0,hall\nb,5,0,yard\n", want: want, warns: `f:1: this column is not used: "room"`},
		{
			content: "id,floor,x,y,note\na,1,0,0,\nb,2,5,0,\n", want: want,
			warns: `columns are not used: "floor", "note"`,
		},
		{content: ",id,x,y\n0,a,0,0\n1,b,5,0\n", want: want, warns: "not used: column 1"},
		{content: "id,x,y,\na,0,0,\nb,5,0,\n", want: want},
		{content: "id,x,y,elevation\na,0,0,low\nb,5,0,high\n", want: want, warns: "all heights are taken as 0"},
		{content: "id,x,y,z\na,0,0,low\nb,5,0,high\n", refused: `f:2: coordinate "low" is not a number`},
		{content: "src,dst,rssi,operator\na,b,-70,me\n", want: "a>b -70", warns: `not used: "operator"`},
		{
			content: `[{"id": "a", "x": 0, "y": 0, "tags": [1]}, {"id": "b", "x": 5, "y": 0}]`, want: want,
			warns: `"tags"`,
		},
		{
			content: `{"scale": 2, "items": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 5, "y": 0}]}`,
			want:    want, warns: `this property is not used: "scale"`,
		},
		{
			content: `{"CONNECTIONS": [{"FROM_ID": 1, "TO_ID": 2, "COLOUR": "red"}]}`,
			want:    "1>2 1", warns: `not used: "COLOUR"`,
		},
		{
			content: cooja("x.UDGM<transmitting_range>30</transmitting_range><interference_range>9" +
				"</interference_range>"),
			want: "1>2 1, 2>1 1", warns: "this property is not used: <interference_range>",
		},
	})
}

func TestIDColumns(t *testing.T) {
	const want = "a {0 0 0}, b {5 0 0}"
	checkReadings(t, []reading{
		{content: "Sensor,x,y\na,0,0\nb,5,0\n", want: want},
		{content: "x,y,Gate No.\n0,0,a\n5,0,b\n", want: want, columns: `{"Gate No." the node's id }`},
		{content: "Node No\tX\tY\tZ\na\t0\t0\t0\nb\t5\t0\t0\n", want: want},
		{content: "Gate Name\tX\tY\nGate a\t0\t0\nGate b\t5\t0\n", want: "Gate a {0 0 0}, Gate b {5 0 0}"},
		{content: "Gate Name   X   Y\na           0   0\nb           5   0\n", want: want},
		{content: "Name kind   X   Y\na    pump   0   0\nb    gate   5   0\n", want: want, warns: `"kind"`},
		{content: "Node ID   X   Y\na         0   0\nb         5   0\n", want: want},
		{content: "name,dev_eui,x,y\nvalve,a,0,0\nvalve,b,5,0\n", want: want, warns: `ids are taken from "dev_eui"`},
		{content: "temp,Gerät,x,y\n1.5,a,0,0\n2.5,b,5,0\n", want: want, warns: `ids are taken from "Gerät"`},
		{content: "Site,x,y\na,0,0\nb,5,0\n", want: want, warns: `ids are taken from "Site"`},
		{content: "kind,x,y\nvalve,0,0\nvalve,5,0\n", refused: `none of its columns "kind", "x", "y" can be the id`},
		{content: "id,room\u00a0no,x,y\na,1,0,0\na,1,5,0\n", refused: `f:3: node "a" already has another position`},
	})
}

func TestAMissingHeight(t *testing.T) {
	checkReadings(t, []reading{
		{
			// The weights are 1/10 and 1/30.
			content: "id,x,y,elevation\na,0,0,20\nb,10,0,\nc,40,0,24\nd,90,0,40\n",
			want:    "a {0 0 20}, b {10 0 21}, c {40 0 24}, d {90 0 40}", warns: "f:3: these nodes have no altitude",
		},
		{
			content: "id,x,y,z\na,0,0,612\nb,10,0,\n", want: "a {0 0 612}, b {10 0 612}",
			warns: "(612 m for the first): b",
		},
		{
			content: "id,x,y,alt\nc,9,0,7\na,0,0,3\nb,0,0,\n",
			want:    "a {0 0 3}, b {0 0 3}, c {9 0 7}", warns: "neighbours",
		},
		{content: "id,x,y,z\na,0,0,3\nb,10,0,\n", want: "a {0 0 3}, b {10 0 0}", warns: "are put at 0 m: b"},
		{
			content: `{"POSITIONS": [{"ID": 1, "X": 0, "Y": 0, "Z": 30}, {"ID": 2, "X": 5, "Y": 0}]}`,
			want:    "1 {0 0 30}, 2 {5 0 0}", warns: "are put at 0 m: 2",
		},
		{content: pairIn("EPSG:32632", "0, 0, 30", "5, 0"), want: "a {0 0 30}, b {5 0 30}", warns: "neighbours"},
		{content: "id,x,y,z\na,0,0,\nb,10,0,\n", want: "a {0 0 0}, b {10 0 0}"},
		{content: "id,lat,lon,height\na,0,0,3\nb,0,0.0001,\n", want: "a {0 0 3}, b {11.1319 0 3}", warns: "neighbours"},
	})
}

// On the equator a second of longitude is 30.9221 m, and one of latitude 30.7151 m (WGS 84).
var angleReadings = []reading{
	{content: "id,lat,lon\na,0°0'0\"N,0°0'0\"E\nb,0°0'1\"N,0°0'1\"W\n", want: "a {30.9221 0 0}, b {0 30.7151 0}"},
	{content: "id;lat;lon\na;N 0° 0,1';E 5°\nb;S 0° 0,1';E 5°\n", want: "a {0 368.581 0}, b {0 0 0}"},
	{content: "id,lat,lon\na,-0:00:01,5d0m0s\nb,0 0 0,5d0m1s\n", want: "a {0 0 0}, b {30.9221 30.7151 0}"},
	{content: "id,lat,lon\na,0.0001S,0.0001 w\nb,0.0001 N,1e-4\n", want: "a {0 0 0}, b {22.2639 22.1149 0}"},
	{
		content: "id,lat,ns,lon,ew\na,0000.0100,S,00059.9900,W\nb,0000.0000,N,00100.0000,W\n",
		want:    "a {18.5532 0 0}, b {0 18.429 0}", warns: "as a GPS receiver prints them",
	},
	{
		content: "id,lat,lon\na,0.01,59.99\nb,0,100\n", positionUnit: "degrees-minutes",
		want: "a {0 18.429 0}, b {18.5532 0 0}", columns: `{"lat" the latitude degrees and minutes}`,
	},
	{content: "id,lat (ddmm),lon (ddmm)\na,0.01,59.99\nb,0,100\n", want: "a {0 18.429 0}, b {18.5532 0 0}"},
	{content: "id,x,y\na,0.0001,0\nb,0,0\n", positionUnit: "degrees", want: "a {11.1319 0 0}, b {0 0 0}"},
	{content: "id,x (°),y (°)\na,0.0001,0\nb,0,0\n", want: "a {11.1319 0 0}, b {0 0 0}"},
	{
		content: "id,coords\na,\"0.0001, 0\"\nb,\"0, 0\"\n", positionUnit: "degrees",
		want: "a {11.1319 0 0}, b {0 0 0}", warns: "the longitude and then the latitude",
	},
	{content: "Name,Latitude,Longitude,Elevation (ft)\na,0,0,100\nb,0,0,0\n", want: "a {0 0 30.48}, b {0 0 0}"},
	{content: "id,lat,lon,alt\na,0,0,100\nb,0,0,0\n", positionUnit: "ft", want: "a {0 0 30.48}, b {0 0 0}"},
	{content: "name;Coordinates (lat, lon)\na;0, 0.0001\nb;0, 0\n", want: "a {11.1319 0 0}, b {0 0 0}"},
	{
		content: "name,WKT\na,POINT (0.0001 0)\nb,POINT (0 0)\n", positionUnit: "degrees",
		want: "a {11.1319 0 0}, b {0 0 0}",
	},
	{content: "name;lonlat\na;0.0001, 0\nb;0, 0\n", want: "a {11.1319 0 0}, b {0 0 0}"},
	{content: "id,lat,lon\na,10°E,5°N\nb,10°E,5°N\n", refused: `f:2: longitude "5°N" has the letter N; swap`},
	{content: "id,lat,lon\na,10°60'N,5°E\n", refused: `f:2: latitude "10°60'N" is not an angle`},
	{content: "id,lat,lon\na,10.5°30'N,5°E\n", refused: "is not an angle"},
	{content: "id,lat,lon\na,-10°N,5°E\n", refused: "is not an angle"},
	{content: "id,lat,lon\na,N10°S,5°E\n", refused: "is not an angle"},
	{content: "id,lat,lon\na,4575.0,730.0\nb,4512.0,730.0\n", refused: "not on Earth"},
	{content: "id,lat,lon\na,4575.0,730.0\n", positionUnit: "degrees-minutes", refused: "minutes below 60"},
	{content: "id,lat,lon\na,120.1,30.1\nb,120.1001,30.1\n", refused: "not on Earth"},
	{content: "id,lat,lon\na,45.1,7.1\nb,451.0,7.1\n", refused: `node "b" is at longitude 7.1 and latitude 451`},
}

func TestAngles(t *testing.T) { checkReadings(t, angleReadings) }

func TestEveryWayToWriteAnAngleGivesTheSamePlace(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		// Angles are whole hundredths of a second, which each form holds to under a millimetre.
		const perDegree = 360_000
		latitude := rapid.IntRange(-70*perDegree, 70*perDegree).Draw(r, "latitude")
		longitude := rapid.IntRange(-179*perDegree, 179*perDegree).Draw(r, "longitude")
		var distancesM []float64
		for _, form := range []string{"decimal", "seconds", "minutes", "receiver"} {
			write := func(hundredths int, letters string, width int) string {
				letter, size := letters[0], hundredths
				if hundredths < 0 {
					letter, size = letters[1], -hundredths
				}
				whole, minutes := size/perDegree, float64(size%perDegree)/6000
				switch form {
				case "seconds":
					return fmt.Sprintf("%d°%d′%.2f″%c", whole, int(minutes), float64(size%6000)/100, letter)
				case "minutes":
					return fmt.Sprintf("%c %d %.7f", letter, whole, minutes)
				case "receiver":
					return fmt.Sprintf("%0*d%010.7f%c", width, whole, minutes, letter)
				}
				return fmt.Sprintf("%.9f", float64(hundredths)/perDegree)
			}
			content := fmt.Sprintf("id,lat,lon\na,%s,%s\nb,%s,%s\n", write(latitude, "NS", 2),
				write(longitude, "EW", 3),
				write(latitude+7000, "NS", 2), write(longitude-9000, "EW", 3))
			got, err := parse(content)
			if err != nil {
				r.Fatalf("%s gives %v", content, err)
			}
			a, b := got.Positions[0], got.Positions[1]
			distancesM = append(distancesM, a.Distance(b))
			if a.X <= b.X || a.Y >= b.Y || math.Abs(a.Distance(b)-distancesM[0]) > 0.002 {
				r.Fatalf("%s gives %v, and decimal degrees are %v m apart", content, got.Positions, distancesM[0])
			}
		}
	})
}

func TestAMACAddressIsOneNodeInEverySpelling(t *testing.T) {
	for _, same := range [][]string{
		{"00:12:4B:00:06:0D:9F:3A", "00-12-4b-00-06-0d-9f-3a", "00124B00060D9F3A"},
		{"AA:BB:CC:01:02:03", "aabbcc010203"},
	} {
		for _, id := range same {
			if datafile.IDKey(id) != datafile.IDKey(same[0]) {
				t.Errorf("%s is not %s", id, same[0])
			}
		}
	}
	for _, different := range [][2]string{{"10-1020304050", "101020304050"}, {"Ab", "ab"}, {"AB:CD", "abcd"}} {
		if datafile.IDKey(different[0]) == datafile.IDKey(different[1]) {
			t.Errorf("%q are taken as one node", different)
		}
	}
	checkReadings(t, []reading{{
		content: "Source MAC,Dest MAC,rssi\nAA:BB:CC:01:02:03,b,-70\nb,aa-bb-cc-01-02-03,-71\n",
		want:    "AA:BB:CC:01:02:03>b -70, b>AA:BB:CC:01:02:03 -71",
	}})
}
