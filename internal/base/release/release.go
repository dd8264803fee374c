// Package release names this version of wcbplan.
package release

// Version changes with every release that changes a result, since shards and
// checkpoints of two versions must not be mixed.
const Version = "1.1.0"
