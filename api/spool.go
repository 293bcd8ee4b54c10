package api

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pfbound/pfbound/internal/document"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// spool holds the files of one request, end to end in a temporary file. Their names
// are only keys, and never become paths. The zero value is empty.
type spool struct {
	disk    *os.File
	size    int64
	files   map[string]*io.SectionReader
	matches map[string]string // the name that was sent, by the one that the problem uses

	earlier *earlierFiles // nil unless the request names a job in files_from
	named   []string      // the names that the problem uses, if earlier is not nil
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

// open implements document.Files. It takes the file of that very name, or else the
// only one that has its base, or else the earlier job's file of that very name.
func (s *spool) open(name string) (io.ReadCloser, error) {
	sent, matches := slices.Sorted(maps.Keys(s.files)), []string{name}
	if s.files[name] == nil {
		matches = slices.DeleteFunc(slices.Clone(sent), func(other string) bool { return base(other) != base(name) })
	}
	if s.files[name] == nil && s.earlier.has(name) {
		// A file that the problem names in full was sent for that name, not for a namesake in another folder.
		matches = slices.DeleteFunc(matches, func(other string) bool { return slices.Contains(s.named, other) })
		if len(matches) == 0 {
			return s.borrow(name)
		}
	}
	switch {
	case len(matches) == 0:
		advice := "send it as a part named files, as curl -F problem=@FILE -F files=@" + suggest.Excerpt(base(name)) + " and pfbound submit do"
		if len(sent) > 0 {
			advice = "the request does not have it" + suggest.Choice(base(name), sent[:min(len(sent), 10)])
		}
		if s.earlier != nil {
			advice = "the job that the other files come from has none of that name; " + advice
		}
		return nil, &document.Missing{Advice: advice}
	case len(matches) > 1:
		return nil, &document.Missing{Advice: fmt.Sprintf("it could be %s or %s; send it under its whole name", suggest.Excerpt(matches[0]), suggest.Excerpt(matches[1]))}
	}
	for other, match := range s.matches {
		if match == matches[0] && other != name {
			return nil, &document.Missing{Advice: fmt.Sprintf("%s stands for %s already; rename one of them, or use pfbound submit", suggest.Excerpt(match), suggest.Excerpt(other))}
		}
	}
	s.matches[name] = matches[0]
	return io.NopCloser(s.reader(matches[0])), nil
}

// borrow copies one of the earlier job's files into the spool. The new job thus stores the very bytes that
// were checked, even if the earlier job is deleted meanwhile.
func (s *spool) borrow(name string) (io.ReadCloser, error) {
	content, err := s.earlier.open(name)
	if err == nil {
		err = s.add(name, content)
	}
	if err != nil {
		delete(s.files, name) // a part of a file must not be read as the whole
		return nil, err
	}
	s.matches[name] = name
	return io.NopCloser(s.reader(name)), nil
}

// unused returns the names of the files that were sent, and that the problem does not use.
func (s *spool) unused() []string {
	used := slices.Collect(maps.Values(s.matches))
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.files)), func(name string) bool { return slices.Contains(used, name) })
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
