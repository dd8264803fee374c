// Package scenario loads and checks the description of a deployment.
//
// [Load] takes the name of a preset or of a YAML, TOML or JSON file, and returns a
// [Scenario] in which every default is filled in, every file is read and every
// node is known. All other packages start from one. [Scenario.With] derives a
// changed copy, and is cheap enough to call for every point of a sweep:
//
//	base, err := scenario.Load("hall")
//	faster, err := base.With(scenario.Set("epoch", "15s"))
//
// Bad input gives an [*Error] that lists every problem with its file, line and
// key. The keys are described in docs/keys.md.
package scenario
