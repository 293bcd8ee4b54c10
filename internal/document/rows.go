package document

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/document/matfile"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

// rows are the degrees of freedom of a set of matrices.
type rows struct {
	labels   []string         // nil if the rows have only their numbers
	byLabel  map[string][]int // a node of a CalculiX beam or shell has several rows for each direction
	unknowns []int32          // the number of each row among the rows that are not fixed, or −1
	free     int

	stiffnesses, masses []*sparse.Symmetric // with the fixed rows
	kinematics          *matfile.Kinematics // nil until it is needed
}

func newRows(labels []string, size int) *rows {
	all := &rows{labels: labels, byLabel: map[string][]int{}, unknowns: make([]int32, size)}
	for row, label := range labels {
		all.byLabel[label] = append(all.byLabel[label], row)
	}
	return all
}

// expanded reports whether a label is repeated, as in CalculiX's export of beams and shells.
func (all *rows) expanded() bool { return len(all.byLabel) < len(all.labels) }

// meaning returns what the labelled rows stand for. Factors do not change that, so the
// terms are added as they are.
func (all *rows) meaning() *matfile.Kinematics {
	if all.kinematics == nil {
		sum := func(terms []*sparse.Symmetric) *sparse.Symmetric {
			if len(terms) == 0 {
				return sparse.New(len(all.labels), nil)
			}
			return sparse.Sum(terms, slices.Repeat([]float64{1}, len(terms)))
		}
		all.kinematics = matfile.NewKinematics(all.labels, sum(all.stiffnesses), sum(all.masses))
	}
	return all.kinematics
}

// arrange renumbers a matrix to these rows. The labels name the rows of the matrix, and may be nil.
func (all *rows) arrange(matrix *sparse.Symmetric, labels []string) *sparse.Symmetric {
	if matrix.Size() == len(all.unknowns) && (labels == nil || slices.Equal(labels, all.labels)) {
		return matrix
	}
	to := make([]int32, matrix.Size())
	for i := range to {
		to[i] = int32(i)
		if labels != nil {
			to[i] = int32(all.byLabel[labels[i]][0])
		}
	}
	return matrix.Renumbered(len(all.unknowns), to)
}

// find returns the row of a number, or the rows of a label. It records a fault and returns
// nil if there is no such row.
func (all *rows) find(r *resolver, pointer, dof string) []int {
	dof = strings.TrimSpace(dof)
	if found := all.byLabel[dof]; found != nil {
		return found
	}
	if number, err := strconv.Atoi(dof); err == nil && number >= 1 && number <= len(all.unknowns) {
		return []int{number - 1}
	}
	advice := `; labels such as "513.1" need a dof_map`
	if all.labels != nil {
		advice = fmt.Sprintf(", or a label such as %q; an export may leave out those that are fixed", all.labels[0])
	}
	r.faults.Add(pointer, "unknown degree of freedom %s; use a row from 1 to %d%s", suggest.Excerpt(dof), len(all.unknowns), advice)
	return nil
}

// findMoving returns the rows for a force or an output, which uses the mean of those rows. The
// mean is not the node's movement once a support has taken one of the rows away.
func (all *rows) findMoving(r *resolver, pointer, dof string) []int {
	found := all.find(r, pointer, dof)
	dof = strings.TrimSpace(dof)
	if !all.expanded() || all.byLabel[dof] == nil {
		return found
	}
	if all.meaning().Held(found[0]) {
		r.faults.Add(pointer, "a support holds %s, and the rows that are left with this label only turn or stretch the section; leave it out, or give a row by its number", dof)
		return nil
	}
	averaged, whole := all.meaning().Averaged(found)
	if !whole {
		r.doubt(SuspectInput, "A support of the rotation has taken rows of %s, so %s uses the mean of the rest, which lies off the axis. That matters only if the section still turns; a node beside it has no such doubt.", dof, pointer)
	}
	return averaged
}

// fixPenalised fixes the rows that Abaqus holds by giving them a stiffness of 1e36.
func (all *rows) fixPenalised(stiffness *sparse.Symmetric) {
	for row := range all.unknowns {
		if stiffness.At(row, row) == 1e36 {
			all.unknowns[row] = -1
		}
	}
}

// fix numbers the unknowns. It reports whether the list of fixed rows is sound.
func (all *rows) fix(r *resolver, pointer string, fixed []*value) bool {
	for _, v := range fixed {
		dof, isText := v.content.(string)
		if number, isNumber := v.content.(json.Number); isNumber {
			dof = number.String()
		} else if !isText {
			r.faults.Add(v.pointer, "a degree of freedom is a row or a label in quotes, not %s", v.describe())
			continue
		}
		found := all.find(r, v.pointer, dof)
		switch {
		case len(found) == 1:
			all.unknowns[found[0]] = -1
		case len(found) > 1:
			r.faults.Add(v.pointer, "%s stands for %d rows across a beam or a shell, and fixing them all would clamp it; "+
				"put the support under *BOUNDARY before the export, or fix the rows %s by their numbers", suggest.Excerpt(dof), len(found), rowNumbers(found))
		}
	}
	for row, unknown := range all.unknowns {
		if unknown == 0 {
			all.unknowns[row] = int32(all.free)
			all.free++
		}
	}
	if all.free == 0 {
		r.faults.Add(pointer, "every degree of freedom is fixed")
	}
	return !r.faults.has(pointer)
}

func (all *rows) name(unknown int) string {
	row := slices.Index(all.unknowns, int32(unknown))
	if all.labels != nil {
		return "the degree of freedom " + all.labels[row]
	}
	return fmt.Sprint("row ", row+1)
}

// rowNumbers lists rows as a user counts them.
func rowNumbers(found []int) string {
	numbers := make([]string, len(found))
	for i, row := range found {
		numbers[i] = strconv.Itoa(row + 1)
	}
	return suggest.Excerpt(strings.Join(numbers, ", "))
}

// freePart returns a vector over all rows without the fixed rows.
func (all *rows) freePart(whole []float64) (part []float64) {
	for row, x := range whole {
		if all.unknowns[row] >= 0 {
			part = append(part, x)
		}
	}
	return part
}
