// Package pfbound holds the description of the HTTP API. The program is
// cmd/pfbound; this package exists because Go embeds files only from a
// package's own folder.
package pfbound

import _ "embed"

// OpenAPI is the text of openapi.yaml.
//
//go:embed openapi.yaml
var OpenAPI string
