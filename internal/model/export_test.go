package model

import (
	"sync/atomic"

	"github.com/pfbound/pfbound/internal/numeric/vec"
)

// counted is mechanics that counts its solves.
type counted struct {
	mechanics
	solves *atomic.Int64
}

func (c counted) run(samples []sample, arena *vec.Arena) {
	c.solves.Add(int64(len(samples)))
	c.mechanics.run(samples, arena)
}

// CountSolves makes a structure count its solves.
func CountSolves(s *Structure) *atomic.Int64 {
	solves := new(atomic.Int64)
	s.mechanics = counted{s.mechanics, solves}
	return solves
}
