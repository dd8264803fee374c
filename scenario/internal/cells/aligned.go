package cells

import (
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file reads tables whose columns are aligned with spaces, as programs print them. In such a table an empty
// cell shows only in the positions of the other cells, and a heading or a name may itself contain spaces.

// word is a run of characters between spaces, or a quoted text. It occupies the character positions from start up
// to but not including end.
type word struct {
	text       string
	start, end int
	// followsClosely is true if exactly one space separates the word from the previous one.
	followsClosely bool
}

// words splits a line at white space and at vertical bars. It leaves out a comment at the end of the line.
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

// joined merges neighbouring words that a single space separates, wherever belongTogether is true.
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

// phrases merges all neighbouring words that a single space separates.
func phrases(all []word) []word { return joined(all, func(_, _ string) bool { return true }) }

// headings are the cells of a header, with their character positions.
type headings []word

// under returns the index of the heading that a word is printed under, or −1 if there is none or more than one.
func (h headings) under(w word) int {
	first := sort.Search(len(h), func(i int) bool { return h[i].end > w.start })
	if first == len(h) || h[first].start >= w.end || first+1 < len(h) && h[first+1].start < w.end {
		return -1
	}
	return first
}

// place appends each word to cells, in the column of the heading above it. It reports false if a word has no
// heading, or if two words have the same one. With flush, each word must also begin or end exactly where its
// heading does.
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

// alignedTable splits the rows of a table so that their cells match its headings.
type alignedTable struct {
	headings headings
	// linesUp is true if the first rows are printed under their headings.
	linesUp bool
}

// split uses the positions of the words where the table lines up. Otherwise it fills the cells from the left.
func (p alignedTable) split(cells []string, line string) Row {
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
	return Row{Cells: cells, Unaligned: len(row) < len(p.headings)}
}

// fits reports whether every row lines up with the headings, and whether every row has one word per heading.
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

// alignedTables returns the ways to read the sheet as a table whose header is on the given line, the likeliest
// first.
func (s *Sheet) alignedTables(line int, isName func(string) bool) (tables []*Table) {
	header, rows, sharesTabs := s.text.alignedRows(line)
	for _, h := range possibleHeadings(header, rows, isName) {
		linesUp, isFull := h.fits(rows)
		if sharesTabs && !isFull && !linesUp {
			continue // tabs separate the cells, and the spaces belong to the cells
		}
		t := s.table(s.text.rows(' ', alignedTable{h, linesUp}.split))
		t.delimiter, t.afterLine, t.Header.Line = ' ', line, line
		for _, heading := range h {
			t.Header.Cells = append(t.Header.Cells, heading.text)
		}
		tables = append(tables, t)
	}
	return tables
}

// alignedRows returns the words of the header on a line, and of the first rows below it. It returns no header if
// another delimiter, such as a comma, separates the cells. sharesTabs is true if the header and a row both have
// tabs.
func (t *text) alignedRows(line int) (header []word, rows [][]word, sharesTabs bool) {
	const maxRows, maxWords = 30, 30_000
	headerText, count := "", 0
	for r, err := range t.records(' ', line-1, headOnly) {
		if err != nil || len(rows) == maxRows || count > maxWords {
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

// sharesDelimiter reports whether a header and the row below it both have commas, semicolons or vertical bars
// between their cells. A single bar does not count, because it may only set off the labels of the rows.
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
		// A grouping of the words is accepted only if the rows fit it.
		linesUp, isFull := h.fits(rows)
		if isFull || linesUp && len(h) > 1 {
			ways = append(ways, h)
		}
		// A matrix or a data frame may have no heading above the labels of its rows.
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
	// The last choice needs no alignment. Short rows are then filled from the left.
	widest := 0
	for _, row := range rows {
		widest = max(widest, len(row))
	}
	if widest <= len(names) {
		return append(ways, names)
	}
	return append(ways, header)
}
