package interval

import (
	"math"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// Block is an interval for each of some lanes. Its methods set it to the result of an operation, of which
// it may be an operand.
type Block struct{ Low, High []float64 }

// kernelError is more than the relative error of vec's Sqrt, Exp and Log, which is 3 units in the last place.
const kernelError = 0x1p-49

// NewBlocks returns so many blocks in one allocation.
func NewBlocks(count, lanes int) []Block {
	blocks, memory := make([]Block, count), make([]float64, 2*count*lanes)
	for i := range blocks {
		blocks[i] = Block{memory[:lanes:lanes], memory[lanes : 2*lanes : 2*lanes]}
		memory = memory[2*lanes:]
	}
	return blocks
}

// Resize gives blocks from NewBlocks another number of lanes, up to the number that they were made with.
func Resize(blocks []Block, lanes int) {
	for i, b := range blocks {
		blocks[i] = Block{b.Low[:lanes], b.High[:lanes]}
	}
}

// Len returns the number of lanes.
func (y Block) Len() int { return len(y.Low) }

// At returns the interval of one lane.
func (y Block) At(lane int) Interval { return Interval{y.Low[lane], y.High[lane]} }

// Set sets one lane.
func (y Block) Set(lane int, a Interval) { y.Low[lane], y.High[lane] = a.Low, a.High }

// Fill sets every lane.
func (y Block) Fill(a Interval) {
	vec.Fill(y.Low, a.Low)
	vec.Fill(y.High, a.High)
}

// Copy sets y to a.
func (y Block) Copy(a Block) {
	copy(y.Low, a.Low)
	copy(y.High, a.High)
}

// Add sets y to a + b.
func (y Block) Add(a, b Block) { vec.AddOutward(y.Low, y.High, a.Low, a.High, b.Low, b.High) }

// Sub sets y to a − b.
func (y Block) Sub(a, b Block) { vec.SubOutward(y.Low, y.High, a.Low, a.High, b.Low, b.High) }

// Mul sets y to a·b.
func (y Block) Mul(a, b Block) { vec.MulOutward(y.Low, y.High, a.Low, a.High, b.Low, b.High) }

// Div sets y to a/b, which is Unknown where b holds 0.
func (y Block) Div(a, b Block) { vec.DivOutward(y.Low, y.High, a.Low, a.High, b.Low, b.High) }

// Min sets y to the lesser of a and b.
func (y Block) Min(a, b Block) {
	vec.Min(y.Low, a.Low, b.Low)
	vec.Min(y.High, a.High, b.High)
}

// Max sets y to the greater of a and b.
func (y Block) Max(a, b Block) {
	vec.Max(y.Low, a.Low, b.Low)
	vec.Max(y.High, a.High, b.High)
}

// Abs sets y to |a|, which may not be y itself.
func (y Block) Abs(a Block) {
	vec.Scale(y.High, a.High, -1)
	vec.Max(y.Low, a.Low, y.High)
	vec.Fill(y.High, 0)
	vec.Max(y.Low, y.Low, y.High)
	vec.Scale(y.High, a.Low, -1)
	vec.Max(y.High, y.High, a.High)
}

// Square sets y to a², which may not be y itself.
func (y Block) Square(a Block) {
	y.Abs(a)
	y.Mul(y, y)
}

// Sqrt sets y to √a.
func (y Block) Sqrt(a Block) {
	vec.Sqrt(y.Low, a.Low)
	vec.Sqrt(y.High, a.High)
	vec.Scale(y.Low, y.Low, 1-kernelError)
	vec.Scale(y.High, y.High, 1+kernelError)
	y.spreadUnknown()
}

// Exp sets y to eᵃ.
func (y Block) Exp(a Block) {
	const tiny = 1e-300 // below this, the relative error is not held
	vec.Exp(y.Low, a.Low)
	vec.Exp(y.High, a.High)
	vec.Scale(y.Low, y.Low, 1-kernelError)
	vec.Scale(y.High, y.High, 1+kernelError)
	for lane, low := range vec.Outside(y.Low, tiny, math.MaxFloat64) {
		if low <= tiny {
			y.Set(lane, Interval{0, max(y.High[lane], 2*tiny)})
		} else if low > tiny {
			y.Low[lane] = math.MaxFloat64 / 2
		}
	}
}

// Log sets y to the natural logarithm of a, which is Unknown unless a is positive.
func (y Block) Log(a Block) {
	vec.Log(y.Low, a.Low)
	vec.Log(y.High, a.High)
	y.spreadUnknown()
	for lane := range y.Low {
		y.Set(lane, y.At(lane).Widened(kernelError, 0))
	}
}

// spreadUnknown makes the lanes Unknown whose lower end is not a finite number.
func (y Block) spreadUnknown() {
	for lane := range vec.Outside(y.Low, math.Inf(-1), math.Inf(1)) {
		y.Set(lane, Unknown())
	}
}
