// Package vec has the block of samples that every model and estimator passes
// around, and the arithmetic that runs along its columns.
//
// In every kernel dst may be one of the arguments, and gives the length.
package vec

// BlockSize is the most samples that a Block holds. A column is then 2 kB, so
// the working set of a formula stays in the first-level cache.
const BlockSize = 256

// Block is a set of points, stored coordinate by coordinate.
type Block struct {
	Len, Dim int
	Data     []float64
}

// NewBlock returns a full-sized block of points with dim coordinates.
func NewBlock(dim int) Block {
	return Block{BlockSize, dim, make([]float64, BlockSize*dim)}
}

// Resized returns a block of n points in the memory of b. The points are lost.
func (b Block) Resized(n int) Block {
	return Block{n, b.Dim, b.Data[:n*b.Dim]}
}

// Columns returns the coordinates from, …, to−1 as a block that shares b's memory.
func (b Block) Columns(from, to int) Block {
	return Block{b.Len, to - from, b.Data[from*b.Len : to*b.Len]}
}

// Column returns coordinate j of every point.
func (b Block) Column(j int) []float64 {
	return b.Data[j*b.Len : (j+1)*b.Len]
}

// AppendPoint appends the coordinates of point i to dst.
func (b Block) AppendPoint(dst []float64, i int) []float64 {
	for j := range b.Dim {
		dst = append(dst, b.Data[j*b.Len+i])
	}
	return dst
}

// SetPoint overwrites point i.
func (b Block) SetPoint(i int, point []float64) {
	for j, x := range point {
		b.Data[j*b.Len+i] = x
	}
}
