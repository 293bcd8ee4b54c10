package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pfbound/pfbound/internal/matfile"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/reduce"
	"github.com/pfbound/pfbound/internal/suggest"
)

type (
	matrixSource struct {
		File    string   `json:"file"`
		Size    *int64   `json:"size" validate:"omitnil,gte=1,lte=2000000"`
		Entries []*value `json:"entries"`
	}
	fileSource struct {
		File string `json:"file" validate:"required"`
	}
)

// term is a matrix as it was read.
type term struct {
	*matfile.Matrix
	pointer, file string // the latter is empty if the entries are in the document
	isMass        bool
}

func (t term) name() string {
	if t.file == "" {
		return "the matrix"
	}
	return suggest.Excerpt(t.file)
}

// rows are the degrees of freedom of a set of matrices.
type rows struct {
	labels   []string // nil if the rows have only their numbers
	byLabel  map[string]int
	unknowns []int32 // the number of each among those that are not fixed, or −1
	free     int
	masses   []*sparse.Symmetric // with the fixed rows
}

// assemble reads the matrices, and sets the System's and the rows if they are sound.
func (m *matricesReader) assemble() {
	terms, ok := m.terms()
	labels, mapped := m.dofMap()
	if !ok || !mapped {
		return
	}
	all := m.number(terms, labels)
	if all == nil {
		return
	}
	matrices, errs := make([]*sparse.Symmetric, len(terms)), make([]error, len(terms))
	parallel.For(len(terms), func(i int) { matrices[i], errs[i] = terms[i].Symmetric() })
	for i, t := range terms {
		ok = m.sound(t, matrices[i], errs[i]) && ok
	}
	for i := 0; ok && i < len(terms); i++ {
		if matrices[i] = all.arrange(matrices[i], terms[i].Labels); !terms[i].isMass {
			all.fixPenalised(matrices[i])
		}
	}
	if !all.fix(m.resolver, child(m.pointer, "fixed"), m.given.Fixed) || !ok {
		return
	}
	for i, t := range terms {
		whole, free := matrices[i], matrices[i]
		if all.free < len(all.unknowns) {
			free = whole.Renumbered(all.free, all.unknowns)
		}
		if t.isMass {
			m.Mass, all.masses = append(m.Mass, free), append(all.masses, whole)
		} else {
			m.Stiffness = append(m.Stiffness, free)
		}
	}
	m.rows, m.Name, m.Modes = all, all.name, min(m.Modes, all.free)
}

func (m *matricesReader) terms() (terms []term, ok bool) {
	ok = true
	for i, given := range slices.Concat(m.given.Stiffness, m.given.Mass) {
		t := m.term(given.Matrix)
		t.isMass = i >= len(m.given.Stiffness)
		terms, ok = append(terms, t), ok && t.Matrix != nil
	}
	return terms, ok
}

// term reads one matrix. A faulty one has no Matrix.
func (m *matricesReader) term(v *value) term {
	given, _ := decoded[matrixSource](v, m.faults)
	switch {
	case m.faults.has(v.pointer):
	case given.File != "" && given.Size == nil && given.Entries == nil:
		matrix, _ := readFile(m.resolver, child(v.pointer, "file"), given.File, matfile.Read)
		return term{Matrix: matrix, pointer: child(v.pointer, "file"), file: given.File}
	case given.File != "" || given.Size == nil || given.Entries == nil:
		m.faults.Add(v.pointer, `a matrix is {"file": "name"}, or {"size": 2, "entries": [[1, 1, 20], [2, 1, -10], [2, 2, 10]]}`)
	default:
		matrix := &matfile.Matrix{Size: int(*given.Size), Stated: true}
		within := func(x float64) bool { return x >= 1 && x <= float64(matrix.Size) && x == math.Trunc(x) }
		for i, item := range given.Entries {
			before := len(*m.faults)
			switch entry, _ := decoded[[]float64](item, m.faults); {
			case len(*m.faults) > before || m.faults.full():
			case len(entry) != 3 || !within(entry[0]) || !within(entry[1]):
				m.faults.Add(item.pointer, "an entry is [row, column, value], with the row and the column from 1 to %d", matrix.Size)
			default:
				matrix.Add(int(entry[0])-1, int(entry[1])-1, entry[2], i)
			}
		}
		if !m.faults.has(v.pointer) {
			return term{Matrix: matrix, pointer: v.pointer}
		}
	}
	return term{}
}

func (m *matricesReader) dofMap() (labels []string, ok bool) {
	if m.given.DofMap == nil {
		return nil, true
	}
	given, _ := decoded[fileSource](m.given.DofMap, m.faults)
	if m.faults.has(m.given.DofMap.pointer) {
		return nil, false
	}
	return readFile(m.resolver, child(m.given.DofMap.pointer, "file"), given.File, matfile.ReadLabels)
}

// number returns the rows of some matrices, or nil if their sizes disagree. Without a
// dof_map, the labels are those of the matrices that have any.
func (m *matricesReader) number(terms []term, labels []string) *rows {
	before, source, entries := len(*m.faults), "dof_map", 0
	if labels == nil {
		source = "the stiffness"
		for _, t := range terms {
			labels = append(labels, t.Labels...)
		}
		labels = matfile.Sorted(labels)
	}
	size, largest := len(labels), map[bool]int{}
	for _, t := range terms {
		if largest[t.isMass] = max(largest[t.isMass], t.Size); !t.isMass {
			entries += t.Len()
		}
	}
	if labels == nil {
		size = largest[false]
	}
	// What a header claims is not allocated unless there are entries to fill it.
	if fixed := len(m.given.Fixed); size > 1000 && size > 2*entries+fixed {
		m.faults.Add(child(m.pointer, "stiffness"), "the stiffness has %d rows but only %d entries, so most rows are rigid-body modes that nothing holds", size, entries)
		return nil
	}
	all := &rows{labels: labels, byLabel: map[string]int{}, unknowns: make([]int32, size)}
	for row, label := range labels {
		all.byLabel[label] = row
	}
	for _, t := range terms {
		stray := slices.IndexFunc(t.Labels, func(label string) bool { _, known := all.byLabel[label]; return !known })
		switch {
		case stray >= 0:
			m.faults.Add(t.pointer, "%s has the degree of freedom %s, which dof_map lacks", t.name(), t.Labels[stray])
		case t.Labels != nil || t.Size == size:
		case t.Size > size || t.Stated:
			m.faults.Add(t.pointer, "the sizes disagree: %s has %d rows, and %s has %d", t.name(), t.Size, source, size)
		case t.Size == largest[t.isMass]:
			m.faults.Add(t.pointer, `the sizes disagree: %s ends at row %d, and %s has %d; if it is not truncated, add the line "%[4]d %[4]d 0"`, t.name(), t.Size, source, size)
		}
	}
	if len(*m.faults) > before {
		return nil
	}
	return all
}

// sound reports whether a term is symmetric, of a workable size and, if it is a mass,
// not negative. It records a fault if not.
func (m *matricesReader) sound(t term, matrix *sparse.Symmetric, err error) bool {
	if asymmetry, ok := errors.AsType[*matfile.Asymmetry](err); ok {
		if t.file == "" {
			m.faults.Add(child(child(t.pointer, "entries"), asymmetry.Place), "%v", err)
		} else {
			m.faults.Add(t.pointer, "%s: line %d: %v", t.name(), asymmetry.Place, err)
		}
		return false
	}
	for e := range matrix.All {
		if negative := t.isMass && e.Row == e.Column && e.Value < 0; negative || !AnySign.admits(e.Value) {
			m.faults.Add(t.pointer, "%s has %g in row %s, which is %s", t.name(), e.Value, t.Label(int(e.Row)), map[bool]string{true: "a negative mass", false: "too large"}[negative])
			return false
		}
	}
	return true
}

// arrange returns a matrix, whose rows have the given labels if any, in these rows.
func (all *rows) arrange(matrix *sparse.Symmetric, labels []string) *sparse.Symmetric {
	if matrix.Size() == len(all.unknowns) && (labels == nil || slices.Equal(labels, all.labels)) {
		return matrix
	}
	to := make([]int32, matrix.Size())
	for i := range to {
		if to[i] = int32(i); labels != nil {
			to[i] = int32(all.byLabel[labels[i]])
		}
	}
	return matrix.Renumbered(len(all.unknowns), to)
}

// find returns the row of a number or a label, and records a fault if there is none.
func (all *rows) find(r *resolver, pointer, dof string) (row int, known bool) {
	dof = strings.TrimSpace(dof)
	if row, known = all.byLabel[dof]; known {
		return row, true
	}
	if number, err := strconv.Atoi(dof); err == nil && number >= 1 && number <= len(all.unknowns) {
		return number - 1, true
	}
	advice := `; labels such as "513.1" need a dof_map`
	if all.labels != nil {
		advice = fmt.Sprintf(", or a label such as %q; an export may leave out those that are fixed", all.labels[0])
	}
	r.faults.Add(pointer, "unknown degree of freedom %s; use a row from 1 to %d%s", suggest.Excerpt(dof), len(all.unknowns), advice)
	return 0, false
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
		if row, known := all.find(r, v.pointer, dof); known {
			all.unknowns[row] = -1
		}
	}
	for row, unknown := range all.unknowns {
		if unknown == 0 {
			all.unknowns[row], all.free = int32(all.free), all.free+1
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

// along sets motion to 1 in the rows that have a direction, and reports whether there are any.
func (all *rows) along(direction int, motion []float64) bool {
	suffix := "." + strconv.Itoa(direction)
	for row, label := range all.labels {
		if strings.HasSuffix(label, suffix) {
			motion[row] = 1
		}
	}
	return slices.Contains(motion, 1)
}

// inertia returns the inlet −M·r for a motion r of all rows.
func (all *rows) inertia(motion []float64) reduce.Inlet {
	free := func(whole []float64) (part []float64) {
		for row, x := range whole {
			if all.unknowns[row] >= 0 {
				part = append(part, x)
			}
		}
		return part
	}
	inlet := reduce.Inlet{Motion: free(motion)}
	for _, mass := range all.masses {
		force := make([]float64, len(motion))
		mass.AddProduct(force, -1, motion)
		inlet.Inertia = append(inlet.Inertia, free(force))
	}
	return inlet
}
