package datafile_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

const sheet = "Sheet1"

type bookChange func(*excelize.File) error

// bookOf writes rows to a workbook, and then changes it.
func bookOf(rows [][]any, changes ...bookChange) string {
	book := excelize.NewFile()
	for i, row := range rows {
		testkit.Must(0, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
	}
	for _, change := range changes {
		testkit.Must(0, change(book))
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

func formatted(first, last, format string) bookChange {
	return func(book *excelize.File) error {
		return book.SetCellStyle(sheet, first, last,
			testkit.Must(book.NewStyle(&excelize.Style{CustomNumFmt: &format})))
	}
}

func withHiddenLinks(book *excelize.File) error {
	testkit.Must(book.NewSheet("Old"))
	testkit.Must(0, book.SetSheetRow("Old", "A1", &[]string{"src", "dst", "prr"}))
	testkit.Must(0, book.SetSheetRow("Old", "A2", &[]any{"x", "y", 0.5}))
	return book.SetSheetVisible("Old", false)
}

func TestWorkbooks(t *testing.T) {
	places := [][]any{{"id", "x", "y", "z"}, {"a", 0, 0, 4}, {"b", 10, 0}}
	losses := [][]any{{"src", "dst", "per"}, {"a", "b", 0.4}}
	checkReadings(t, []reading{
		{
			content: bookOf([][]any{{"Node No", "X", "Y", "Z"}, {"a, b", 1, 2, 3}, {"c d", 4, 5, 6}}),
			want:    "a, b {1 2 3}, c d {4 5 6}",
		},
		{
			content: bookOf([][]any{{"From", "To", "Noise floor", "Median RSSI"}, {"a", "b", -96, -60}}),
			want:    "a>b -60", warns: `"Noise floor"`,
		},
		{content: bookOf(losses, formatted("C2", "C2", `0.0"%"`)), want: "a>b 0.996"},
		{content: bookOf(losses, formatted("C2", "C2", `0.0\%`)), want: "a>b 0.996"},
		{content: bookOf(losses, formatted("C2", "C2", "0.0%")), want: "a>b 0.6"},
		{
			content: bookOf(places, formatted("B2", "C3", `0" ft"`)), want: "a {0 0 4}, b {3.048 0 0}",
			warns: "no height",
		},
		{
			content: bookOf(places, func(b *excelize.File) error { return b.MergeCell(sheet, "D2", "D3") }),
			want:    "a {0 0 4}, b {10 0 4}",
		},
		{
			content: bookOf(losses, func(b *excelize.File) error { return b.SetCellFormula(sheet, "C3", "C2") },
				func(b *excelize.File) error { return b.SetSheetRow(sheet, "A3", &[]string{"b", "a"}) }),
			refused: `in cell C3 of the sheet "Sheet1", the formula has no stored value`,
		},
		{
			content: bookOf([][]any{{"id", "x", "y"}, {"a", time.Date(2024, 5, 12, 0, 0, 0, 0, time.UTC), 0}}),
			refused: `in cell B2 of the sheet "Sheet1", coordinate "2024-05-12" is a date`,
		},
		{content: bookOf(losses, withHiddenLinks), linkUnit: "fraction", want: "a>b 0.6"},
		{content: bookOf([][]any{{"Notes"}}, withHiddenLinks), refused: "read only by name, as in f#Old"},
		{
			content: bookOf(places, func(b *excelize.File) error { return b.SetCellStr(sheet, "XFD3", "far") }),
			refused: "f:3: cell XFD3 lies beyond the limit",
		},
		{
			content: bookOf(places, func(b *excelize.File) error { return b.SetCellStr(sheet, "F3", "stray") }),
			refused: "in cell F3",
		},
		{
			content: bookOf([][]any{{0, -58, -80}, {-59, 0}, {-81, -72, 0}}),
			want:    "1>2 -58, 1>3 -80, 2>1 -59, 3>1 -81, 3>2 -72", warns: "numbered from 1",
		},
		{content: bookOf([][]any{{"src,dst,prr"}, {"a,b,0.5"}}), want: "a>b 0.5"},
	})
	path := testkit.Write(t, t.TempDir(), "site.xlsx", bookOf(losses, withHiddenLinks))
	if got := describe(datafile.ParseTopology(testkit.Must(datafile.Open(path+"#Old")), bare)); got != "x>y 0.5" {
		t.Errorf("the hidden sheet gives %s", got)
	}
}
