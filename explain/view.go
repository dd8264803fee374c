package explain

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/internal/table"
)

// View is an answer in the forms in which a front end can show it.
type View struct {
	// Warnings qualify the answer. The text does not repeat them, so a front end must show them too.
	Warnings []string
	// FailedCheck is empty unless the answer is a no, such as "no design is confirmed to meet the
	// requirements". The command line then exits with status 1.
	FailedCheck string

	// paragraphs is only called for the text, which is costly for a large answer.
	paragraphs func() []string
	json       func(io.Writer) error
	// csv is nil for an answer that has no natural rows.
	csv func(io.Writer) error
}

// newView returns the view of an answer, whose text is the paragraphs that are not empty.
func newView[T any](answer T, warnings []string, paragraphs func() []string) View {
	writeJSON := func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(answer)
	}
	return View{Warnings: warnings, paragraphs: paragraphs, json: writeJSON}
}

// Text returns the answer for a terminal.
func (v View) Text() string {
	var parts []string
	for _, paragraph := range v.paragraphs() {
		if paragraph != "" {
			parts = append(parts, strings.TrimRight(paragraph, "\n"))
		}
	}
	return strings.Join(parts, "\n\n") + "\n"
}

// WriteJSON writes the answer as indented JSON.
func (v View) WriteJSON(w io.Writer) error { return v.json(w) }

// WriteCSV writes the answer's rows. An answer that has none is written as the values of its JSON, each
// under its dotted key. List entries count from 1, and an estimate takes one row with its interval.
func (v View) WriteCSV(w io.Writer) error {
	if v.csv != nil {
		return v.csv(w)
	}
	var text bytes.Buffer
	if err := v.json(&text); err != nil {
		return err
	}
	decoder, t := json.NewDecoder(&text), table.New("key", "value", "low", "high")
	decoder.UseNumber()
	if err := addJSONValue(t, "", decoder); err != nil {
		return err
	}
	return t.WriteCSV(w)
}

// addJSONValue reads the decoder's next value, and adds a row for it, or for each value nested in it.
func addJSONValue(t *Table, key string, decoder *json.Decoder) error {
	token, err := decoder.Token()
	opening, isNested := token.(json.Delim)
	if !isNested {
		dot := strings.LastIndex(key, ".")
		parent, last := key[:max(dot, 0)], key[dot+1:]
		if column := slices.Index([]string{"low", "high"}, last); column >= 0 { // They follow their mean.
			(*t)[len(*t)-1][2+column] = fmt.Sprint(token)
		} else if last == "mean" {
			t.Add(parent, fmt.Sprint(token), "", "")
		} else if token != nil {
			t.Add(key, fmt.Sprint(token), "", "")
		}
		return err
	}
	for i := 1; decoder.More() && err == nil; i++ {
		name := json.Token(strconv.Itoa(i))
		if opening == '{' {
			name, err = decoder.Token()
		}
		err = errors.Join(err, addJSONValue(t, strings.TrimPrefix(fmt.Sprint(key, ".", name), "."), decoder))
	}
	_, closeErr := decoder.Token()
	return cmp.Or(err, closeErr)
}
