package program

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const (
	// sniffedBytes is how much of a file is read to see that it is binary, before the whole is read.
	sniffedBytes = 8 << 10
	// maxTextBytes is the size of the largest text file, which is read whole to find its placeholders.
	maxTextBytes = 1 << 30
)

// template is what each run's folder starts with. A folder comes before what it holds.
type template []templateEntry

// templateEntry is a file or a folder of a template.
type templateEntry struct {
	path   string // within the template
	source string
	mode   fs.FileMode
	form   *form // nil unless the entry is a text file with placeholders
}

// readTemplate lists a folder, and reads the text files that have placeholders. It follows links, so
// that no run can write through a link into a file that other runs share.
func readTemplate(root string, inputs []string) (template, error) {
	var t template
	err := t.addFolder(root, ".", inputs)
	return t, err
}

func (t *template) addFolder(root, folder string, inputs []string) error {
	children, err := os.ReadDir(filepath.Join(root, folder))
	if err != nil {
		return err
	}
	for _, child := range children {
		if err := t.add(root, filepath.Join(folder, child.Name()), inputs); err != nil {
			return err
		}
	}
	return nil
}

func (t *template) add(root, path string, inputs []string) error {
	source := filepath.Join(root, path)
	info, err := os.Stat(source) // a loop of links ends here, at the system's limit
	if err != nil {
		return err
	}
	entry := templateEntry{path: path, source: source, mode: info.Mode()}
	if info.IsDir() {
		*t = append(*t, entry)
		return t.addFolder(root, path, inputs)
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is neither a file nor a folder", path)
	}
	text, err := readText(source)
	if err != nil {
		return err
	}
	entry.form, err = parseForm(filepath.ToSlash(path), text, inputs)
	*t = append(*t, entry)
	return err
}

// readText returns the content of a text file, and nil for a binary file, which is one with a zero byte.
func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	start, err := io.ReadAll(io.LimitReader(file, sniffedBytes))
	isUTF16 := bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff"))
	if err != nil || slices.Contains(start, 0) && !isUTF16 {
		return nil, err
	}
	text, err := io.ReadAll(io.MultiReader(bytes.NewReader(start), io.LimitReader(file, maxTextBytes)))
	switch {
	case err != nil:
		return nil, err
	case isUTF16 && bytes.Contains(text, []byte("{\x00{")): // a copy would run every sample with the same deck
		return nil, &fs.PathError{Path: path, Err: errors.New("its placeholders cannot be replaced in UTF-16; save it as UTF-8")}
	case slices.Contains(text, 0):
		return nil, nil
	case len(text) > maxTextBytes:
		return nil, &fs.PathError{Path: path, Err: fmt.Errorf("a text file may have at most %d GiB; keep it outside the template", maxTextBytes>>30)}
	}
	return text, nil
}

// has reports whether a relative path is that of a file or a folder of the template.
func (t template) has(path string) bool {
	path = filepath.Clean(path)
	return slices.ContainsFunc(t, func(entry templateEntry) bool { return entry.path == path })
}

// write fills an empty folder for the run at an input.
func (t template) write(folder string, input []float64) error {
	for _, entry := range t {
		if err := entry.write(filepath.Join(folder, entry.path), input); err != nil {
			return err
		}
	}
	return nil
}

func (e templateEntry) write(target string, input []float64) error {
	if e.mode.IsDir() {
		return os.Mkdir(target, e.mode.Perm()|0o700) // it must take its files
	}
	file, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(e.writeContent(file, input), file.Close()); err != nil {
		return err
	}
	return os.Chmod(target, e.mode.Perm())
}

func (e templateEntry) writeContent(w io.Writer, input []float64) error {
	if e.form != nil {
		return e.form.fill(w, input)
	}
	source, err := os.Open(e.source)
	if err != nil {
		return err
	}
	defer source.Close()
	_, err = io.Copy(w, source)
	return err
}
