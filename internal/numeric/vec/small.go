package vec

// Vector is a state of a Filter. gonum's would allocate at every instant.
type Vector [4]float64

// Matrix maps one Vector to another.
type Matrix [4]Vector

// Dot returns the sum of a·b.
func (a Vector) Dot(b Vector) float64 { return a[0]*b[0] + a[1]*b[1] + (a[2]*b[2] + a[3]*b[3]) }

// Scaled returns c·a.
func (a Vector) Scaled(c float64) Vector { return Vector{c * a[0], c * a[1], c * a[2], c * a[3]} }

// Plus returns a + c·b.
func (a Vector) Plus(c float64, b Vector) Vector {
	return Vector{a[0] + c*b[0], a[1] + c*b[1], a[2] + c*b[2], a[3] + c*b[3]}
}

// Times returns m·x.
func (m *Matrix) Times(x Vector) Vector {
	return Vector{m[0].Dot(x), m[1].Dot(x), m[2].Dot(x), m[3].Dot(x)}
}

// Around returns m·p·mᵀ for a symmetric p.
func (m *Matrix) Around(p *Matrix) (result Matrix) {
	for i := range result {
		result[i] = m.Times(p.Times(m[i]))
	}
	return result
}

func (m *Matrix) transposed() (result Matrix) {
	for i := range result {
		result[i] = Vector{m[0][i], m[1][i], m[2][i], m[3][i]}
	}
	return result
}
