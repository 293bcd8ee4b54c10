package document

import (
	"errors"
	"math"
	"slices"

	"github.com/pfbound/pfbound/internal/document/matfile"
	"github.com/pfbound/pfbound/internal/numeric/parallel"
	"github.com/pfbound/pfbound/internal/numeric/sparse"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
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
	pointer, file string // file is empty if the entries are in the document
	isMass        bool
}

func (t term) name() string {
	if t.file == "" {
		return "the matrix"
	}
	return suggest.Excerpt(t.file)
}

// assemble reads the matrices, and if they are sound it sets the rows, the stiffness and the mass.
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
		matrices[i] = all.arrange(matrices[i], terms[i].Labels)
		if !terms[i].isMass {
			all.fixPenalised(matrices[i])
		}
	}
	fixed := all.fix(m.resolver, child(m.pointer, "fixed"), m.given.Fixed)
	if !fixed || !ok {
		return
	}
	for i, t := range terms {
		whole, free := matrices[i], matrices[i]
		if all.free < len(all.unknowns) {
			free = whole.Renumbered(all.free, all.unknowns)
		}
		if t.isMass {
			m.Mass = append(m.Mass, free)
			all.masses = append(all.masses, whole)
		} else {
			m.Stiffness = append(m.Stiffness, free)
			all.stiffnesses = append(all.stiffnesses, whole)
		}
	}
	m.rows = all
	m.Name = all.name
	m.Modes = min(m.Modes, all.free)
}

func (m *matricesReader) terms() (terms []term, ok bool) {
	ok = true
	for i, given := range slices.Concat(m.given.Stiffness, m.given.Mass) {
		t := m.term(given.Matrix)
		t.isMass = i >= len(m.given.Stiffness)
		terms = append(terms, t)
		ok = ok && t.Matrix != nil
	}
	return terms, ok
}

// term reads one matrix. A faulty term has no Matrix.
func (m *matricesReader) term(v *value) term {
	given, _ := decoded[matrixSource](v, m.faults)
	switch {
	case m.faults.has(v.pointer):
	case given.File != "" && given.Size == nil && given.Entries == nil:
		matrix, ok := readFile(m.resolver, child(v.pointer, "file"), given.File, matfile.Read)
		if ok && matrix.Doubt != "" {
			m.doubt(SuspectInput, "In %s, %s.", suggest.Excerpt(given.File), matrix.Doubt)
		}
		return term{Matrix: matrix, pointer: child(v.pointer, "file"), file: given.File}
	case given.File != "" || given.Size == nil || given.Entries == nil:
		m.faults.Add(v.pointer, `a matrix is {"file": "name"}, or {"size": 2, "entries": [[1, 1, 20], [2, 1, -10], [2, 2, 10]]}`)
	default:
		matrix := &matfile.Matrix{Size: int(*given.Size), Stated: true}
		within := func(x float64) bool { return x >= 1 && x <= float64(matrix.Size) && x == math.Trunc(x) }
		for i, item := range given.Entries {
			before := len(*m.faults)
			entry, _ := decoded[[]float64](item, m.faults)
			switch {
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
// dof_map, the labels come from the matrices that have labels.
func (m *matricesReader) number(terms []term, labels []string) *rows {
	before := len(*m.faults)
	source := "dof_map"
	if labels == nil {
		source = "the stiffness"
		for _, t := range terms {
			labels = append(labels, t.Labels...)
		}
		labels = matfile.Sorted(labels)
	}
	size, entries := len(labels), 0
	largest := map[bool]int{} // the most rows of a term, by whether the term is a mass
	for _, t := range terms {
		largest[t.isMass] = max(largest[t.isMass], t.Size)
		if !t.isMass {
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
	all := newRows(labels, size)
	for _, t := range terms {
		stray := slices.IndexFunc(t.Labels, func(label string) bool { _, known := all.byLabel[label]; return !known })
		switch {
		case stray >= 0:
			m.faults.Add(t.pointer, "%s has the degree of freedom %s, which dof_map lacks", t.name(), t.Labels[stray])
		case t.Labels != nil && all.expanded():
			m.faults.Add(t.pointer, "%s has labels of its own, and dof_map repeats some, so its rows cannot be placed; leave dof_map out", t.name())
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
	// A mass that is 0 in theory, as in a reduced element on a support, may be rounded below it.
	const rounding = 1e-14
	least := 0.0
	for _, x := range matrix.Values {
		least = min(least, -rounding*x)
	}
	for e := range matrix.All {
		var flaw string
		switch {
		case t.isMass && e.Row == e.Column && e.Value < least:
			flaw = "a negative mass"
		case !problem.AnySign.Admits(e.Value):
			flaw = "too large"
		default:
			continue
		}
		m.faults.Add(t.pointer, "%s has %g in row %s, which is %s", t.name(), e.Value, t.Label(int(e.Row)), flaw)
		return false
	}
	return true
}
