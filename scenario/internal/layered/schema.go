package layered

import (
	"encoding/json"
	"reflect"
)

type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        string             `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Minimum     *float64           `json:"minimum,omitempty"`
	Above       *float64           `json:"exclusiveMinimum,omitempty"`
	Maximum     *float64           `json:"maximum,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Additional  json.RawMessage    `json:"additionalProperties,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
}

const durationPattern = `^(\s*[0-9.]+([eE][+-]?[0-9]+)?\s*(ns|us|µs|ms|s|sec|m|min|h|d|y)\s*)+$`

// Schema returns the JSON Schema of a struct.
func Schema[T any](title string) []byte {
	root := shapeOf(reflect.TypeFor[T]()).schema()
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", title
	out, _ := json.MarshalIndent(root, "", " ") // no field of a schema can fail to marshal
	return append(out, '\n')
}

// anyOf returns a schema that accepts any of the options. It flattens options that are such lists
// themselves.
func anyOf(options ...*schema) *schema {
	var flat []*schema
	for _, option := range options {
		if option.AnyOf != nil {
			flat = append(flat, option.AnyOf...)
		} else {
			flat = append(flat, option)
		}
	}
	return &schema{AnyOf: flat}
}

func (s *shape) schema() *schema {
	number := &schema{Type: "number", Minimum: s.min, Maximum: s.max, Above: s.above}
	duration := &schema{Type: "string", Pattern: durationPattern}
	switch s.form {
	case structForm:
		object := &schema{Type: "object", Properties: map[string]*schema{}, Additional: json.RawMessage("false")}
		for _, f := range s.fields {
			property := f.schema()
			if f.required {
				object.Required = append(object.Required, f.key)
			} else {
				property = anyOf(property, &schema{Type: "null"})
			}
			property.Description = f.doc
			object.Properties[f.key] = property
		}
		return object
	case valueForm:
		return s.elem.schema()
	case fileOrForm:
		return anyOf(&schema{Type: "string"}, s.elem.schema())
	case matrixForm:
		row := &schema{Type: "array", Items: number}
		asInMATLAB := &schema{Type: "array", Items: anyOf(number, &schema{Type: "string", Pattern: `[; ]`})}
		return anyOf(number, asInMATLAB, &schema{Type: "array", Items: row})
	case namedForm:
		if s.entry != "" {
			number = &schema{
				Type: "object", Properties: map[string]*schema{s.entry: number}, Required: []string{s.entry},
				Additional: json.RawMessage("false"),
			}
		}
		entry, _ := json.Marshal(number)
		return &schema{Type: "object", Additional: entry}
	case listForm:
		return &schema{Type: "array", Items: s.elem.schema()}
	case durationForm:
		return duration
	case autoDurationForm:
		return anyOf(duration, &schema{Enum: []string{"auto"}})
	case boolForm:
		return &schema{Type: "boolean"}
	case intForm:
		number.Type = "integer"
		return number
	case floatForm:
		if s.isFraction() {
			return anyOf(number, &schema{Type: "string", Pattern: `%$`})
		}
		return number
	}
	if len(s.enum) > 0 {
		return &schema{Enum: s.enum}
	}
	return anyOf(&schema{Type: "string"}, &schema{Type: "number"}) // a text may look like a number, as the id 7 does
}
