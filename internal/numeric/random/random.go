// Package random has reproducible streams of random numbers.
//
// A Seed splits into a tree of seeds, and every piece of work takes the one
// that its place in the computation names. No number then depends on which
// goroutine ran first.
package random

import "math/bits"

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
func (s Seed) Stream() Stream {
	x := mix(uint64(s) ^ golden)
	next := func() uint64 {
		x += golden
		return mix(x)
	}
	return Stream{next(), next(), next(), next()}
}

const golden = 0x9e3779b97f4a7c15

// mix is the finaliser of SplitMix64 (Steele, Lea and Flood, "Fast splittable
// pseudorandom number generators", 2014).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Stream is a xoshiro256++ generator (Blackman and Vigna, "Scrambled linear
// pseudorandom number generators", 2021). It is not safe for concurrent use.
type Stream struct{ a, b, c, d uint64 }

// step works on values, so that a loop can keep the state in registers.
func (s Stream) step() (uint64, Stream) {
	c, d := s.c^s.a, s.d^s.b
	return bits.RotateLeft64(s.a+s.d, 23) + s.a,
		Stream{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}
}

func (s *Stream) next() (r uint64) {
	r, *s = s.step()
	return r
}

// Fork returns a new stream, and takes one number from s for it.
func (s *Stream) Fork() Stream { return Seed(s.next()).Stream() }

// Uniform returns a number from the open interval (0, 1).
func (s *Stream) Uniform() float64 {
	return (float64(s.next()>>12) + 0.5) / (1 << 52)
}
