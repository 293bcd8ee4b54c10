// Package random has reproducible streams of random numbers.
//
// A Seed splits into a tree of seeds, and every piece of work takes the one
// that its place in the computation names. No number then depends on which
// goroutine ran first.
package random

import "github.com/pfbound/pfbound/internal/numeric/vec"

// Seed names one stream, and is the root of as many others as are wanted.
type Seed uint64

// At returns the i-th child of s.
func (s Seed) At(i int) Seed {
	return Seed(mix(mix(uint64(s)) + golden*(uint64(i)+1)))
}

// For returns the child of s that serves the named purpose.
func (s Seed) For(purpose string) Seed {
	for _, r := range purpose {
		s = s.At(-int(r))
	}
	return s
}

// Stream returns the stream that s names, at its start.
func (s Seed) Stream() Stream { return Stream{Seed(mix(uint64(s) ^ golden)).words(0)} }

// words returns the i-th four numbers that SplitMix64 gives from s.
func (s Seed) words(i int) (words [4]uint64) {
	for k := range words {
		words[k] = mix(uint64(s) + golden*uint64(4*i+k+1))
	}
	return words
}

const golden = 0x9e3779b97f4a7c15

// mix is the finaliser of SplitMix64 (Steele, Lea and Flood, "Fast splittable
// pseudorandom number generators", 2014).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Stream is a sequence of random numbers. It is not safe for concurrent use.
type Stream struct{ generator vec.Xoshiro }

// Fork returns a new stream, and takes one number from s for it.
func (s *Stream) Fork() Stream { return Seed(s.generator.Next()).Stream() }

// Uniform returns a number from the open interval (0, 1).
func (s *Stream) Uniform() float64 { return vec.Unit(s.generator.Next()) }

// Normals fills dst with independent standard normal numbers. It takes one number from s for them.
func (s *Stream) Normals(dst []float64) {
	var lanes vec.Generators
	seed := Seed(s.generator.Next())
	for i := range lanes {
		lanes[i] = seed.words(i)
	}
	lanes.Normals(dst)
}
