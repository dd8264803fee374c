// Package config parses YAML, TOML and JSON into one kind of tree, for scenarios and for the program's
// settings files.
//
// [ReadFile] returns a file's text, and [Parse] or [ParseFlags] turns it into a tree of [Node]. A node keeps
// its value as text, with its line number. General configuration libraries convert values and change the
// case of keys before the caller sees them, which turns the duration "5" into 5 ns and the integer "2.7"
// into 2. Here the caller converts each value itself, and can name the line of any error.
//
// The package also reads two notations that scenarios share with data files: durations with units
// ([ParseDuration]), and matrices as MATLAB or NumPy write them ([SplitMatrix]).
package config
