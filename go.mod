module github.com/wcbplan/wcbplan

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	github.com/pelletier/go-toml/v2 v2.2.4
	go.yaml.in/yaml/v3 v3.0.6
	golang.org/x/text v0.45.0
	gonum.org/v1/gonum v0.17.0
)
