package api

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/suggest"
)

// spool holds the files of one request, end to end in a temporary file. Their names
// are only keys, and never become paths. The zero value is empty.
type spool struct {
	disk    *os.File
	size    int64
	files   map[string]*io.SectionReader
	matches map[string]string // the name that was sent, by the one that the problem uses
}

func (s *spool) add(name string, content io.Reader) (err error) {
	if s.disk == nil {
		if s.disk, err = os.CreateTemp("", "pfbound-upload-"); err != nil {
			return err
		}
		_ = os.Remove(s.disk.Name()) // where an open file can be removed, a crash leaves nothing
		s.files, s.matches = map[string]*io.SectionReader{}, map[string]string{}
	}
	size, err := io.Copy(s.disk, content)
	s.files[name], s.size = io.NewSectionReader(s.disk, s.size, size), s.size+size
	return err
}

func (s *spool) close() {
	if s.disk != nil {
		_, _ = s.disk.Close(), os.Remove(s.disk.Name()) // nothing in it is wanted
	}
}

// base returns a name without its folders, as curl and browsers send it. macOS
// spells an accent in another way than people type it.
func base(name string) string { return norm.NFC.String(name[strings.LastIndexAny(name, `/\`)+1:]) }

// open implements problem.Files. It takes the file of that very name, or else the
// only one that has its base.
func (s *spool) open(name string) (io.ReadCloser, error) {
	sent, matches := slices.Sorted(maps.Keys(s.files)), []string{name}
	if s.files[name] == nil {
		matches = slices.DeleteFunc(slices.Clone(sent), func(other string) bool { return base(other) != base(name) })
	}
	switch {
	case len(matches) == 0:
		advice := "send it as a part named files, as curl -F problem=@FILE -F files=@" + suggest.Excerpt(base(name)) + " and pfbound submit do"
		if len(sent) > 0 {
			advice = "the request does not have it" + suggest.Choice(base(name), sent[:min(len(sent), 10)])
		}
		return nil, &problem.Missing{Advice: advice}
	case len(matches) > 1:
		return nil, &problem.Missing{Advice: fmt.Sprintf("it could be %s or %s; send it under its whole name", suggest.Excerpt(matches[0]), suggest.Excerpt(matches[1]))}
	}
	for other, match := range s.matches {
		if match == matches[0] && other != name {
			return nil, &problem.Missing{Advice: fmt.Sprintf("%s stands for %s already; rename one of them, or use pfbound submit", suggest.Excerpt(match), suggest.Excerpt(other))}
		}
	}
	s.matches[name] = matches[0]
	return io.NopCloser(s.reader(matches[0])), nil
}

func (s *spool) reader(name string) io.Reader { return io.NewSectionReader(s.files[name].Outer()) }

// opened returns the files that the problem uses, by its names for them.
func (s *spool) opened() map[string]io.Reader {
	files := map[string]io.Reader{}
	for name, match := range s.matches {
		files[name] = s.reader(match)
	}
	return files
}
