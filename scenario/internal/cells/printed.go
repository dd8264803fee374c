package cells

import (
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file reads tables with only blanks between their cells. There an empty cell leaves no trace but
// the place of the others, and a name may have blanks of its own.

// word is a run of characters between blanks, or a quotation, with the columns in which it is printed.
type word struct {
	text       string
	start, end int
	// followsClosely says that a single space separates it from the word before.
	followsClosely bool
}

// words splits a line at blanks and at vertical rules, and leaves out a comment at its end.
func words(line string) (found []word) {
	const tabStop = 8
	isGap := func(r rune) bool { return unicode.IsSpace(r) || r == '|' || r == '│' }
	column := 0
	for {
		rest := strings.TrimLeftFunc(line, isGap)
		gap := line[:len(line)-len(rest)]
		for _, r := range gap {
			column++
			if r == '\t' {
				column += (tabStop - column%tabStop) % tabStop
			}
		}
		if rest == "" || rest[0] == '#' && gap != "" && !startsWithError(rest) {
			return found
		}
		length := strings.IndexFunc(rest, isGap)
		if length < 0 {
			length = len(rest)
		}
		text := rest[:length]
		if quotation, _, closed := strings.Cut(rest[1:], `"`); rest[0] == '"' && closed {
			text, length = quotation, len(quotation)+2
		}
		end := column + utf8.RuneCountInString(rest[:length])
		found = append(found, word{Trim(text), column, end, gap == " " && found != nil})
		line, column = rest[length:], end
	}
}

// joined makes one word of those that a single space separates, wherever belongTogether holds.
func joined(all []word, belongTogether func(first, second string) bool) (phrases []word) {
	for _, w := range all {
		if last := len(phrases) - 1; w.followsClosely && belongTogether(phrases[last].text, w.text) {
			phrases[last].text += " " + w.text
			phrases[last].end = w.end
		} else {
			phrases = append(phrases, w)
		}
	}
	return phrases
}

// phrases splits only at gaps that are wider than a space.
func phrases(all []word) []word { return joined(all, func(_, _ string) bool { return true }) }

// headings are the cells of a header, in the columns in which they are printed.
type headings []word

// under returns the heading that a word is printed under, or −1 if there is none or there are several.
func (h headings) under(w word) int {
	first := sort.Search(len(h), func(i int) bool { return h[i].end > w.start })
	if first == len(h) || h[first].start >= w.end || first+1 < len(h) && h[first+1].start < w.end {
		return -1
	}
	return first
}

// place puts each word in the column of the heading that it is printed under. It reports false if one
// is under none, or if two share one. With flush, each must also begin or end where its heading does.
func (h headings) place(cells []string, row []word, flush bool) ([]string, bool) {
	for _, w := range row {
		column := h.under(w)
		if column < len(cells) || flush && w.start != h[column].start && w.end != h[column].end {
			return cells[:0], false
		}
		for len(cells) < column {
			cells = append(cells, "")
		}
		cells = append(cells, w.text)
	}
	return cells, true
}

// printedTable splits rows to fit a header.
type printedTable struct {
	headings headings
	// linesUp says that the first rows are printed under their headings.
	linesUp bool
}

func (p printedTable) split(cells []string, line string) Row {
	row := words(line)
	if wide := phrases(row); p.linesUp && len(wide) > 1 && len(wide) < len(row) {
		if placed, ok := p.headings.place(cells, wide, true); ok {
			return Row{Cells: placed}
		}
	}
	if p.linesUp && len(row) < len(p.headings) {
		if placed, ok := p.headings.place(cells, row, false); ok {
			return Row{Cells: placed}
		}
	}
	for _, w := range row {
		cells = append(cells, w.text)
	}
	return Row{Cells: cells, Unplaced: len(row) < len(p.headings)}
}

// fits reports whether each of some rows is printed under the headings, and whether each has a word for each.
func (h headings) fits(rows [][]word) (linesUp, isFull bool) {
	linesUp, isFull = true, true
	for _, row := range rows {
		_, byWords := h.place(nil, row, false)
		_, byPhrases := h.place(nil, phrases(row), true)
		linesUp = linesUp && (byWords || byPhrases && len(phrases(row)) > 1)
		isFull = isFull && len(row) == len(h)
	}
	return linesUp, isFull
}

// printedTables yields the tables that have their header on a line, the likeliest first.
func (s *Sheet) printedTables(line int, isName func(string) bool) (tables []*Table) {
	header, rows, sharesTabs := s.text.printedRows(line)
	for _, h := range possibleHeadings(header, rows, isName) {
		linesUp, isFull := h.fits(rows)
		if sharesTabs && !isFull && !linesUp {
			continue // the tabs separate the cells, and the blanks are inside them
		}
		t := s.table(s.text.rows(' ', printedTable{h, linesUp}.split))
		t.delimiter, t.afterLine, t.Header.Line = ' ', line, line
		for _, heading := range h {
			t.Header.Cells = append(t.Header.Cells, heading.text)
		}
		tables = append(tables, t)
	}
	return tables
}

// printedRows returns the words of a header and of the first rows below it. There is no header if commas or
// semicolons separate its cells, since a blank is then a part of a cell.
func (t *text) printedRows(line int) (header []word, rows [][]word, sharesTabs bool) {
	const mostRows, mostWords = 30, 30_000
	headerText, count := "", 0
	for r, err := range t.records(' ', line-1, headOnly) {
		if err != nil || len(rows) == mostRows || count > mostWords {
			break
		}
		switch row := words(r.text); {
		case r.line == line:
			header, headerText = row, r.text
		case r.comment || len(row) == 0:
		case rows == nil && sharesDelimiter(headerText, r.text):
			return nil, nil, false
		default:
			sharesTabs = sharesTabs || strings.Contains(headerText, "\t") && strings.Contains(r.text, "\t")
			rows = append(rows, row)
			count += len(row)
		}
	}
	return header, rows, sharesTabs
}

// sharesDelimiter reports whether a header and the row below it both have cells between commas,
// semicolons or vertical rules. One rule may set off the names of the rows.
func sharesDelimiter(header, row string) bool {
	header, row = strings.Trim(header, " |│"), strings.Trim(row, " |│")
	inBoth := func(delimiter string) int {
		return min(strings.Count(header, delimiter), strings.Count(row, delimiter))
	}
	return inBoth(",") > 0 || inBoth(";") > 0 || inBoth("|") > 1 || inBoth("│") > 1
}

// possibleHeadings returns the ways to read a header's words as the names of columns, the likeliest first.
func possibleHeadings(header []word, rows [][]word, isName func(string) bool) (ways []headings) {
	if len(header) == 0 {
		return nil
	}
	names := joined(header, func(first, second string) bool {
		return strings.ContainsAny(second[:min(len(second), 1)], "([") || isName(first+" "+second)
	})
	for _, h := range []headings{phrases(header), header, names} {
		// Fewer headings than words are believed only if the rows bear them out.
		linesUp, isFull := h.fits(rows)
		if isFull || linesUp && len(h) > 1 {
			ways = append(ways, h)
		}
		// A matrix or a data frame may have no heading above the names of its rows.
		var corner word
		for _, row := range rows {
			corner.end = min(max(corner.end, row[0].end), h[0].start-1)
		}
		withCorner := slices.Concat(headings{corner}, h)
		lacksLabel := func(row []word) bool { return withCorner.under(row[0]) != 0 }
		if linesUp, _ := withCorner.fits(rows); linesUp && corner.end > 0 && !slices.ContainsFunc(rows, lacksLabel) {
			ways = append(ways, withCorner)
		}
	}
	// Where nothing lines up, short rows are filled from the left.
	widest := 0
	for _, row := range rows {
		widest = max(widest, len(row))
	}
	if widest <= len(names) {
		return append(ways, names)
	}
	return append(ways, header)
}
