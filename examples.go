package pfbound

import "embed"

// Examples holds the problems that the page offers, and the files that they name.
//
//go:embed examples/*.json examples/concrete examples/wing
var Examples embed.FS
