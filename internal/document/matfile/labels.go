package matfile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/text/lines"
)

// maxRepeats is how many rows CalculiX can give one label: the end of a quadratic beam
// becomes eight nodes.
const maxRepeats = 8

const repeated = "%s is on line %d already; only the nodes of CalculiX's beams and shells may repeat a label, and not those of its trusses or hinges"

func label(node, direction int) string { return strconv.Itoa(node) + "." + strconv.Itoa(direction) }

// splitLabel inverts label.
func splitLabel(label string) (node, direction int) {
	before, after, _ := strings.Cut(label, ".")
	node, _ = strconv.Atoi(before) // label wrote them
	direction, _ = strconv.Atoi(after)
	return node, direction
}

// Sorted sorts labels by node and direction, and drops those that are repeated.
func Sorted(labels []string) []string {
	slices.SortFunc(labels, func(a, b string) int {
		nodeA, directionA := splitLabel(a)
		nodeB, directionB := splitLabel(b)
		return cmp.Or(cmp.Compare(nodeA, nodeB), cmp.Compare(directionA, directionB))
	})
	return slices.Compact(labels)
}

// ReadLabels reads a list of degrees of freedom, one "node.direction" for each row of
// a matrix, as CalculiX writes it. CalculiX expands a node of a beam or a shell into several,
// which follow each other and all keep its number, so a label may be repeated within such a
// run of lines. The error is a *lines.Error, or that of the reader.
func ReadLabels(file io.Reader) (labels []string, err error) {
	type sighting struct{ line, row, count int }
	r, seen := lines.NewReader(file), map[string]sighting{}
	runNode, runStart, expanded := 0, 0, map[int]error{}
	for nextData(r) {
		if len(r.Fields) == 1 {
			r.Fields = bytes.Split(r.Fields[0], []byte("."))
		}
		if len(r.Fields) != 2 {
			return nil, r.Fail("expected a node and a direction, such as 513.1")
		}
		node, direction := r.Int(0, "a node", -math.MaxInt32, math.MaxInt32), r.Int(1, "a direction", 0, 99)
		if node != runNode {
			runNode, runStart = node, len(labels)
		}
		dof := label(node, direction)
		last := seen[dof]
		if last.count > 0 && (last.row < runStart || last.count == maxRepeats || !isTranslation(direction)) {
			return nil, r.Fail(repeated, dof, last.line)
		}
		if last.count > 0 {
			expanded[node] = &lines.Error{Line: r.Line, Message: fmt.Sprintf(repeated, dof, last.line)}
		}
		seen[dof] = sighting{r.Line, len(labels), last.count + 1}
		if labels = append(labels, dof); len(labels) > MaxSize {
			return nil, r.Fail("there are more than %d degrees of freedom, which is the limit", MaxSize)
		}
	}
	if labels == nil {
		return nil, r.Fail("the file is empty")
	}
	if len(expanded) == 1 && r.Err() == nil { // a beam or a shell has several nodes, so this is a slip
		return nil, slices.Collect(maps.Values(expanded))[0]
	}
	return labels, r.Err()
}
