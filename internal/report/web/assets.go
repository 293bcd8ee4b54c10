package web

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/pfbound/pfbound"
	"github.com/pfbound/pfbound/internal/document"
)

// Asset is a reply that is the same for the life of the program.
type Asset struct {
	Type, ETag string
	Content    []byte
}

// mediaTypes is used in place of the system's table, which on Windows may call a script plain text.
var mediaTypes = map[string]string{
	".css":  "text/css; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// made are the assets that are worked out, when they are first asked for.
var made = map[string]func() ([]byte, error){
	"index.html":    sync.OnceValues(func() ([]byte, error) { return render("page.html", nil) }),
	"docs.html":     sync.OnceValues(func() ([]byte, error) { return reference(pfbound.OpenAPI) }),
	"examples.json": sync.OnceValues(examples),
}

// Open returns an asset by its file name, or an error that wraps fs.ErrNotExist.
func Open(name string) (Asset, error) {
	read := made[name]
	if read == nil {
		read = func() ([]byte, error) { return embedded.ReadFile("static/" + name) }
	}
	content, err := read()
	return Asset{mediaTypes[path.Ext(name)], fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)), content}, err
}

type example struct {
	ID    string            `json:"id"`
	Name  string            `json:"name"`
	Text  string            `json:"text"`
	Files map[string]string `json:"files"`
}

// examples lists each with the files that it names, which are short texts.
func examples() ([]byte, error) {
	paths, err := fs.Glob(pfbound.Examples, "examples/*.json")
	if err != nil {
		return nil, err
	}
	var all []example
	for _, file := range paths {
		text, err := pfbound.Examples.ReadFile(file)
		if err != nil {
			return nil, err
		}
		outline := document.Sketch(text)
		e := example{strings.TrimSuffix(path.Base(file), ".json"), outline.Name, string(text), map[string]string{}}
		for _, name := range outline.Files {
			content, err := pfbound.Examples.ReadFile("examples/" + name)
			if err != nil {
				return nil, err
			}
			e.Files[name] = string(content)
		}
		all = append(all, e)
	}
	return json.Marshal(all)
}
