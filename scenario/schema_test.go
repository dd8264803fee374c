package scenario_test

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestTheSchemaAcceptsWhatTheLoaderAccepts(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json",
		testkit.Must(jsonschema.UnmarshalJSON(bytes.NewReader(scenario.Schema())))); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("schema.json")
	validate := func(content string) error {
		var document any
		if err := yaml.Unmarshal([]byte(content), &document); err != nil {
			t.Fatal(err)
		}
		asJSON := testkit.Must(json.Marshal(document))
		return schema.Validate(testkit.Must(jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))))
	}
	for _, pattern := range []string{"examples/*/scenario.yaml", "scenario/presets/*.yaml",
		"cmd/wcbplan/testdata/v1/*.yaml"} {
		paths := testkit.Must(filepath.Glob(testkit.Root(pattern)))
		if paths == nil {
			t.Errorf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			for _, content := range []string{testkit.Read(t, path), resolved(testkit.Load(t, path))} {
				if err := validate(content); err != nil {
					t.Errorf("%s: %v", path, err)
				}
			}
		}
	}
	for _, line := range []string{
		"epoch: 5", "epoch: 5s", "epoch: 1h30m", "epoch: soon", "epcoh: 5s", "event_rate: 1.5", "event_rate: 15%",
		"event_rate: -0.1", "plant: null",
		"protocol: {event_slots: 2.5}", "protocol: {event_slots: 0}", "protocol: {hopping: [40]}",
		"protocol: {slots: {ack: {window: auto}}}",
		"protocol: {slots: {ack: {node_pdr: {'50': 0.5}}}}", "protocol: {slots: {ack: {node_pdr: {'50': 2}}}}",
		"radio: {chip: nrf52}",
		"network: {walls: [{from: [0, 0], to: [1, 1]}]}", "network: {controller: '50'}", "battery: {capacity_mah: 0}",
		"plant: {noise: maybe}",
	} {
		_, err := scenario.Parse("s.yaml", []byte(onHall+line))
		if schemaErr := validate(onHall + line); (err == nil) != (schemaErr == nil) {
			t.Errorf("%s: the loader says %v, and the schema %v", line, err, schemaErr)
		}
	}
}

func TestTheStoredSchemaIsCurrent(t *testing.T) {
	testkit.Golden(t, testkit.Root("docs/scenario.schema.json"), scenario.Schema())
}
