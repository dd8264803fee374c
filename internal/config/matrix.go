package config

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	matlabComment = regexp.MustCompile(`%[^\n]*|\.\.\.[^\n]*\n`)
	innerRows     = regexp.MustCompile(`\]\s*[,;]?\s*\[`)
)

// SplitMatrix cuts up a matrix as MATLAB writes it, [0 1; -2 3], or as NumPy prints it,
// [[0. 1.] [-2. 3.]]. It does not look at the entries.
func SplitMatrix(text string) ([][]string, error) {
	text = strings.TrimSpace(text)
	if !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") {
		return nil, errors.New("is not a matrix in brackets; write it like [0 1; -2 3], with nothing after it")
	}
	text = strings.TrimSpace(text[1 : len(text)-1])
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") &&
		(innerRows.MatchString(text) || !strings.Contains(text, ";")) {
		if strings.Contains(innerRows.ReplaceAllString(text, ""), ";") {
			return nil, errors.New("is made of blocks; write it out as one matrix")
		}
		text = innerRows.ReplaceAllString(strings.ReplaceAll(text[1:len(text)-1], "\n", " "), ";")
	} else {
		text = matlabComment.ReplaceAllString(text, " ")
	}
	var rows [][]string
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		row := strings.Fields(strings.NewReplacer(",", " ", "−", "-").Replace(line))
		if slices.ContainsFunc(row, leadingZeros.MatchString) {
			return nil, errors.New("has a number that begins with 0, as after a thousands separator; write none")
		}
		if len(row) > 0 {
			rows = append(rows, row)
		}
	}
	if rows == nil {
		return nil, errors.New("is an empty matrix; write it like [0 1; -2 3]")
	}
	return rows, nil
}

var leadingZeros = regexp.MustCompile(`^0\d\d`)

// matlabText returns the text of a matrix that is written as in MATLAB, which YAML
// takes for a text, or for a list of texts.
func (n *Node) matlabText() (string, bool) {
	if n.kind == scalarNode {
		return n.text, strings.HasPrefix(n.text, "[")
	}
	var parts []string
	for _, item := range n.items {
		if item.kind != scalarNode {
			return "", false
		}
		parts = append(parts, item.text)
	}
	text := strings.Join(parts, ",")
	return "[" + text + "]", n.kind == listNode && strings.ContainsAny(text, "; ") && !strings.Contains(text, "%")
}

// matrixNode is the list that a split matrix stands for. One row is a flat list.
func matrixNode(rows [][]string, line int) *Node {
	matrix := &Node{kind: listNode, line: line}
	for _, cells := range rows {
		row := &Node{kind: listNode, line: line}
		for _, cell := range cells {
			row.items = append(row.items, &Node{kind: scalarNode, text: cell, line: line})
		}
		matrix.items = append(matrix.items, row)
	}
	if len(rows) == 1 {
		return matrix.items[0]
	}
	return matrix
}

// asVector turns [1 0] or [1; 0] into a list, where one of numbers is due.
func asVector(n *Node, list *shape) *Node {
	text, is := n.matlabText()
	if !is || list.elem.form != floatForm {
		return n
	}
	rows, err := SplitMatrix(text)
	if entries := slices.Concat(rows...); err == nil && (len(rows) == 1 || len(entries) == len(rows)) {
		return matrixNode([][]string{entries}, n.line)
	}
	return n
}
