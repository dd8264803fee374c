package datafile

import (
	"bytes"
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// element is an XML element with the children that were kept.
type element struct {
	name       string
	text       []byte
	attributes []xml.Attr
	children   []*element
	line       int
	wasRead    bool // a reader has looked the element up by its name
}

// all returns the children that have the given name, and marks them as read.
func (e *element) all(name string) []*element {
	var found []*element
	for _, child := range e.children {
		if child.name == name {
			child.wasRead = true
			found = append(found, child)
		}
	}
	return found
}

// child returns the first child with the given name. If there is none, it returns an empty element on the line of
// e.
func (e *element) child(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return &element{name: name, line: e.line}
}

func (e *element) value() string { return string(bytes.TrimSpace(e.text)) }

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// descendants appends all elements inside e to a list, each before its children.
func (e *element) descendants(list []*element) []*element {
	for _, child := range e.children {
		list = child.descendants(append(list, child))
	}
	return list
}

// xmlStream reads an XML file, keeping only the elements that are wanted.
type xmlStream struct {
	file    string
	decoder *xml.Decoder
	// open holds the elements that have begun and not yet ended, starting with the root.
	open []*element
}

// readXML chooses a reader by the name of the root element.
func readXML(f *File, o Options) (*Topology, error) {
	s := &xmlStream{file: f.Name, decoder: xml.NewDecoder(f.text.Text())}
	// The text has already been decoded to UTF-8, whatever its XML declaration says.
	s.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	s.decoder.Entity = xml.HTMLEntity
	for s.open == nil {
		if _, err := s.next(); err != nil {
			return nil, err
		}
	}
	switch root := s.open[0].name; root {
	case "simconf":
		return readCooja(s)
	case "kml", "Document", "Folder":
		return readKML(s, f.kmlParts, o.PositionUnit)
	case "gpx":
		return readGPX(s, o.PositionUnit)
	default:
		return nil, unsupportedXML(f.Name, root)
	}
}

// next reads one token, and returns the element that it ends, if any.
func (s *xmlStream) next() (ended *element, err error) {
	const deepest = 200
	token, err := s.decoder.Token()
	line, _ := s.decoder.InputPos()
	if err != nil {
		return nil, textfile.Errorf(s.file, line, "invalid XML (%v); save it again from the program that made it", err)
	}
	last := len(s.open) - 1
	switch token := token.(type) {
	case xml.StartElement:
		if len(s.open) == deepest {
			return nil, textfile.Errorf(s.file, line, "is nested deeper than the limit of %d elements", deepest)
		}
		s.open = append(s.open, &element{name: token.Name.Local, attributes: token.Attr, line: line})
	case xml.EndElement:
		ended, s.open = s.open[last], s.open[:last]
	case xml.CharData:
		if last >= 0 && len(bytes.TrimSpace(token)) > 0 {
			s.open[last].text = append(s.open[last].text, token...)
		}
	}
	return ended, nil
}

// isInside reports whether an element with one of the names is open.
func (s *xmlStream) isInside(names ...string) bool {
	return slices.ContainsFunc(s.open, func(e *element) bool { return slices.Contains(names, e.name) })
}

// readRoot reads to the end of the root element, and returns it. It calls visit with each other element as that
// ends, and adds the element to its parent only if visit says to keep it.
func (s *xmlStream) readRoot(visit func(*element) (keep bool, err error)) (*element, error) {
	for {
		e, err := s.next()
		if err != nil || len(s.open) == 0 {
			return e, err
		}
		if e == nil {
			continue
		}
		keep, err := visit(e)
		if err != nil {
			return nil, err
		}
		if parent := s.open[len(s.open)-1]; keep {
			parent.children = append(parent.children, e)
		}
	}
}
