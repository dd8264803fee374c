package datafile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/wcbplan/wcbplan/internal/base/textfile"
)

// element is an XML element. Cooja writes a class name as its text.
type element struct {
	name, text string
	attributes []xml.Attr
	children   []*element
	line       int
}

func (e *element) all(name string) []*element {
	var found []*element
	for _, child := range e.children {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

// child returns an empty element, at the same line, if there is none.
func (e *element) child(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return &element{name: name, line: e.line}
}

func (e *element) value() string { return strings.TrimSpace(e.text) }

func parseXML(file string, text []byte) (*element, error) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	decoder.Entity = xml.HTMLEntity
	stack := []*element{{}}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return stack[0], nil
		} else if err != nil {
			return nil, textfile.Errorf(file, line, "invalid XML (%v); save the simulation again from Cooja", err)
		}
		switch top := stack[len(stack)-1]; token := token.(type) {
		case xml.StartElement:
			e := &element{name: token.Name.Local, attributes: token.Attr, line: line}
			top.children, stack = append(top.children, e), append(stack, e)
		case xml.EndElement:
			stack = stack[:len(stack)-1]
		case xml.CharData:
			if len(bytes.TrimSpace(token)) > 0 {
				top.text += string(token)
			}
		}
	}
}
