package program

import (
	"strings"
	"unicode"
)

// tail is a writer that keeps only the end of what it is given.
type tail struct {
	limit int
	kept  []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.kept = append(t.kept, p...)
	if len(t.kept) > 2*t.limit { // moving the bytes at every write would take quadratic time
		t.kept = append(t.kept[:0], t.bytes()...)
	}
	return len(p), nil
}

func (t *tail) bytes() []byte { return t.kept[max(0, len(t.kept)-t.limit):] }

// printableEnd returns the end of a text as one short line of printable text.
func printableEnd(text []byte) string {
	const most = 400 // enough for the last frame of a Python traceback and its message
	end := text[max(0, len(text)-keptErrors):]
	words := strings.FieldsFunc(strings.ToValidUTF8(string(end), "?"), func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' })
	line := []rune(strings.Join(words, " "))
	if len(line) > most {
		return "…" + string(line[len(line)-most:])
	}
	return string(line)
}
