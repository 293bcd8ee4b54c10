package program

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// command is what the operator wrote, split into words.
type command struct {
	variables []string // the settings NAME=VALUE that stand before the program
	words     []string // the program and its arguments
}

// shellSyntax has the characters to which a shell would give a meaning. Passing them on as text would
// do something else than the operator expects.
const shellSyntax = "|&;<>$`"

var assignment = regexp.MustCompile(`^[A-Za-z_]\w*=`)

// parseCommand splits a command as a shell does: at spaces, but not within quotes. If escapes is set,
// a backslash takes the next character literally. The error completes the sentence "The command …".
func parseCommand(text string, escapes bool) (command, error) {
	words, err := splitWords([]rune(text), escapes)
	if err != nil {
		return command{}, err
	}
	first := 0
	for first < len(words) && assignment.MatchString(words[first]) {
		first++
	}
	if first == len(words) || words[first] == "" {
		return command{}, errors.New("names no program")
	}
	return command{words[:first], words[first:]}, nil
}

func splitWords(text []rune, escapes bool) (words []string, err error) {
	var (
		word   []rune
		inWord bool
		quote  rune // the quote that is open, or 0
	)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case escapes && c == '\\' && i+1 < len(text) && isEscaped(text[i+1], quote):
			i++
			word = append(word, text[i])
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
			word = append(word, c)
		case c == '"' || c == '\'':
			quote = c
		case unicode.IsSpace(c):
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = nil, false
			continue
		case strings.ContainsRune(shellSyntax, c):
			return nil, fmt.Errorf("has %c outside quotes, but no shell reads it; put the steps in a script, or write sh -c '…'", c)
		default:
			word = append(word, c)
		}
		inWord = true
	}
	if quote != 0 {
		return nil, fmt.Errorf("opens a quote %c that does not close", quote)
	}
	if inWord {
		words = append(words, string(word))
	}
	return words, nil
}

// isEscaped reports whether a backslash takes a character literally, given the quote that is open.
func isEscaped(c, quote rune) bool {
	return quote == 0 || quote == '"' && strings.ContainsRune("\"\\$`", c)
}

// resolve returns the command as it must be given in a run's folder. A relative path that the template
// has stays as it is, and so means the run's own copy. Any other relative path that exists in home is
// made absolute.
func (c command) resolve(home string, inTemplate func(path string) bool) (command, error) {
	program, err := findProgram(expandHome(c.words[0]), home, inTemplate)
	if err != nil {
		return command{}, err
	}
	resolved := command{variables: c.variables, words: []string{program}}
	for _, word := range c.words[1:] {
		flag, path := "", expandHome(word)
		if name, value, found := strings.Cut(word, "="); found && strings.HasPrefix(name, "-") {
			flag, path = name+"=", value
		}
		if !inTemplate(path) && existsIn(home, path) {
			path = absolute(home, path)
		}
		resolved.words = append(resolved.words, flag+path)
	}
	return resolved, nil
}

// findProgram returns the path of a command's first word. A bare name is looked for on the PATH first.
func findProgram(word, home string, inTemplate func(path string) bool) (string, error) {
	if !hasSeparator(word) {
		if path, err := exec.LookPath(word); err == nil {
			return path, nil
		}
	}
	if inTemplate(word) {
		return "." + string(filepath.Separator) + filepath.Clean(word), nil
	}
	path, err := exec.LookPath(absolute(home, word))
	if errors.Is(err, os.ErrPermission) {
		return "", fmt.Errorf("%s is not executable; allow that with chmod +x, or put its interpreter before it", filepath.Base(word))
	}
	if err != nil {
		return "", fmt.Errorf("there is no program %s on the PATH, in the template or from the folder in which pfbound was started", filepath.Base(word))
	}
	return path, nil
}

// existsIn reports whether an argument is the path of something in a folder. A bare word counts only
// if it is a file, since the name of a solver's job is often that of a folder too. The argument "."
// always means the run's own folder.
func existsIn(folder, word string) bool {
	info, err := os.Stat(absolute(folder, word))
	return err == nil && filepath.Clean(word) != "." && (!info.IsDir() || hasSeparator(word))
}

func hasSeparator(word string) bool { return strings.Contains(filepath.ToSlash(word), "/") }

func absolute(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

// expandHome replaces a leading ~/, which the operator's shell leaves alone within a flag's value.
func expandHome(word string) string {
	rest, found := strings.CutPrefix(word, "~/")
	home, err := os.UserHomeDir()
	if !found || err != nil {
		return word
	}
	return filepath.Join(home, rest)
}
