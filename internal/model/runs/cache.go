package runs

import (
	"hash/maphash"
	"math"

	"github.com/pfbound/pfbound/internal/model/external"
)

const (
	// generationBytes is the size of each of a bounded cache's two generations. It holds about
	// 40,000 runs of a small model, twice the largest budget for which the plan auto is frugal.
	generationBytes = 4 << 20
	// entryBytes is about what an entry takes besides its outputs, with its place in the map.
	entryBytes = 96
	// fewestRuns keeps a generation far larger than the blocks of all cores together, so that a run
	// stays in the cache from Pay to Outputs even if the model has very many outputs.
	fewestRuns = 1 << 15
)

// key stands for an input, whatever its length. It is a hash of 128 bits, so the chance that any
// two of a billion inputs share a key is about 1e-21.
type key [2]uint64

var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

func keyOf(input []float64) key {
	text := external.Key(input)
	return key{maphash.String(seeds[0], text), maphash.String(seeds[1], text)}
}

func keysOf(inputs [][]float64) []key {
	keys := make([]key, len(inputs))
	for i, input := range inputs {
		keys[i] = keyOf(input)
	}
	return keys
}

// cache holds the entries that were used last, in two generations. When the young generation is
// full, it replaces the old generation. A cache is not safe for concurrent use.
type cache struct {
	capacity   int            // the number of entries in a full generation
	young, old map[key]*entry // old is nil until the cache has overflowed
}

func boundedCache(outputs int) cache {
	capacity := max(fewestRuns, generationBytes/(entryBytes+8*outputs))
	return cache{capacity: capacity}
}

func endlessCache() cache { return cache{capacity: math.MaxInt} }

// get returns the entry for a key, or nil. An entry that is found joins the young generation.
func (c *cache) get(k key) *entry {
	if e := c.young[k]; e != nil {
		return e
	}
	e := c.old[k]
	if e != nil {
		c.put(k, e)
	}
	return e
}

func (c *cache) put(k key, e *entry) {
	if len(c.young) >= c.capacity {
		c.young, c.old = c.old, c.young
		clear(c.young) // its memory is used again
	}
	if c.young == nil {
		c.young = map[key]*entry{}
	}
	c.young[k] = e
}

func (c *cache) emptyIfOverflowed() {
	if c.old != nil {
		c.young, c.old = nil, nil
	}
}
