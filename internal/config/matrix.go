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

// SplitMatrix splits the text of a matrix into rows of entries, and does not parse the entries. It reads
// MATLAB's notation, [0 1; -2 3], and NumPy's, [[0. 1.] [-2. 3.]]. The text of an error is meant to follow
// the name of the matrix.
func SplitMatrix(text string) ([][]string, error) {
	text = strings.TrimSpace(text)
	if !strings.HasPrefix(text, "[") || !strings.HasSuffix(text, "]") {
		return nil, errors.New("is not a matrix in brackets; write it like [0 1; -2 3], with nothing after it")
	}
	text = strings.TrimSpace(text[1 : len(text)-1])
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") &&
		(innerRows.MatchString(text) || !strings.Contains(text, ";")) {
		if strings.Contains(innerRows.ReplaceAllString(text, ""), ";") {
			return nil, errors.New("is a block matrix; write it out as one matrix")
		}
		text = innerRows.ReplaceAllString(strings.ReplaceAll(text[1:len(text)-1], "\n", " "), ";")
	} else {
		text = matlabComment.ReplaceAllString(text, " ")
	}
	var rows [][]string
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		row := strings.Fields(strings.NewReplacer(",", " ", "−", "-").Replace(line))
		if slices.ContainsFunc(row, leadingZeros.MatchString) {
			return nil,
				errors.New("has a number with leading zeros, as after a thousands separator; remove the separators")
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

// matlabText returns the text of a matrix in MATLAB's notation, and whether the node is one. YAML parses
// such a matrix as a list of strings, or as one string if it is quoted.
func (n *Node) matlabText() (string, bool) {
	if n.Kind == ScalarNode {
		return n.Value, strings.HasPrefix(n.Value, "[")
	}
	var parts []string
	for _, item := range n.items {
		if item.Kind != ScalarNode {
			return "", false
		}
		parts = append(parts, item.Value)
	}
	text := strings.Join(parts, ",")
	return "[" + text + "]", n.Kind == ListNode && strings.ContainsAny(text, "; ") && !strings.Contains(text, "%")
}

// matrixNode builds a list of rows from a matrix's entries. A single row becomes a flat list.
func matrixNode(rows [][]string, line int) *Node {
	matrix := &Node{Kind: ListNode, line: line}
	for _, cells := range rows {
		row := &Node{Kind: ListNode, line: line}
		for _, cell := range cells {
			row.items = append(row.items, &Node{Kind: ScalarNode, Value: cell, line: line})
		}
		matrix.items = append(matrix.items, row)
	}
	if len(rows) == 1 {
		return matrix.items[0]
	}
	return matrix
}

// IsMatrixText reports whether a single value is a number or begins with a bracket. Where a key takes
// either a matrix or a file name, such a value is the matrix.
func (n *Node) IsMatrixText() bool {
	return decimal.MatchString(n.Value) || strings.HasPrefix(n.Value, "[")
}

// AsMatrix turns a matrix in MATLAB's notation into a list of rows, or into a flat list if it has only
// one row. It returns any other node unchanged.
func (n *Node) AsMatrix() (*Node, error) {
	text, isMATLAB := n.matlabText()
	if !isMATLAB {
		return n, nil
	}
	rows, err := SplitMatrix(text)
	return matrixNode(rows, n.line), err
}

// AsVector turns a row such as [1 0] or a column such as [1; 0] into a flat list. It returns any other
// node unchanged.
func (n *Node) AsVector() *Node {
	text, isMATLAB := n.matlabText()
	if !isMATLAB {
		return n
	}
	rows, err := SplitMatrix(text)
	if entries := slices.Concat(rows...); err == nil && (len(rows) == 1 || len(entries) == len(rows)) {
		return matrixNode([][]string{entries}, n.line)
	}
	return n
}
