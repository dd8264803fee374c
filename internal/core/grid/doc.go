// Package grid evaluates a scenario over a grid of keys, in shards and with checkpoints.
//
// Package sweep is its public face. It lies here so that package study can build on
// it while sweep keeps the study's released names.
package grid

// Version is the version of the results' JSON, of shards and of checkpoints.
const Version = 1
