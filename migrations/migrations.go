// Package migrations holds the schema, in one folder for each database. The
// store applies it at start.
//
// A released file is never edited: a change is a new file with the next number,
// in both folders.
package migrations

import "embed"

// Files has the folders postgres and sqlite, in the format of goose.
//
//go:embed postgres sqlite
var Files embed.FS
