package vec

import "sync"

// Arena is working memory that is handed out like a stack, so that a model which
// needs long arrays for every sample makes no garbage. A nil Arena allocates as
// usual. It is not safe for concurrent use.
type Arena struct {
	memory []float64
	used   int
}

var arenas = sync.Pool{New: func() any { return new(Arena) }}

// NewArena returns an empty arena. Close it when nothing from it is in use.
func NewArena() *Arena {
	a, _ := arenas.Get().(*Arena)
	return a
}

// Close gives the memory back.
func (a *Arena) Close() {
	a.used = 0
	arenas.Put(a)
}

// Take returns n zeros.
func (a *Arena) Take(n int) []float64 {
	if a == nil {
		return make([]float64, n)
	}
	from := a.used
	if a.used += n; a.used > len(a.memory) {
		a.memory = make([]float64, a.used+a.used/2) // what was taken keeps the old memory alive
	}
	taken := a.memory[from:a.used:a.used]
	clear(taken)
	return taken
}

// Table returns so many rows of n zeros.
func (a *Arena) Table(rows, n int) [][]float64 {
	table, all := make([][]float64, rows), a.Take(rows*n)
	for i := range table {
		table[i] = all[i*n : (i+1)*n : (i+1)*n]
	}
	return table
}

// Mark returns the point to which Rewind goes back.
func (a *Arena) Mark() int {
	if a == nil {
		return 0
	}
	return a.used
}

// Rewind frees everything that was taken since the mark.
func (a *Arena) Rewind(mark int) {
	if a != nil {
		a.used = mark
	}
}
