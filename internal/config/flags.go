package config

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// ParseFlags parses a document whose values will be passed to command-line flags. The document is TOML if
// its name ends in .toml, and otherwise YAML or JSON. Flags do not understand all of TOML's ways to write
// a number, so these are rewritten: 0x10 becomes 16, and 2.0 becomes 2.
func ParseFlags(name string, data []byte) (*Node, error) {
	if strings.EqualFold(filepath.Ext(name), ".toml") {
		return parseTOML(name, data, textForFlag)
	}
	return parseYAMLOrJSON(name, data)
}

func textForFlag(v *unstable.Node) (string, error) {
	switch v.Kind {
	case unstable.Integer:
		return reformat(v, func(number int64) string { return strconv.FormatInt(number, 10) })
	case unstable.Float:
		return reformat(v, formatFloat)
	case unstable.DateTime:
		return reformat(v, func(t time.Time) string { return t.Format(time.RFC3339Nano) })
	case unstable.LocalDateTime:
		return reformat(v, toml.LocalDateTime.String)
	case unstable.LocalDate:
		return reformat(v, toml.LocalDate.String)
	case unstable.LocalTime:
		return reformat(v, toml.LocalTime.String)
	}
	return string(v.Data), nil
}

// reformat has the TOML library decode one number or date, and returns it as format writes it.
func reformat[T any](v *unstable.Node, format func(T) string) (string, error) {
	var document struct{ Value T }
	err := toml.Unmarshal(append([]byte("Value = "), v.Data...), &document)
	return format(document.Value), err
}

// formatFloat writes a number for a flag. It writes NaN and infinity as YAML does, so that flags reject
// them.
func formatFloat(number float64) string {
	switch {
	case math.IsNaN(number):
		return ".nan"
	case math.IsInf(number, 1):
		return ".inf"
	case math.IsInf(number, -1):
		return "-.inf"
	}
	return strconv.FormatFloat(number, 'g', -1, 64)
}
