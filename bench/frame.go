//go:build linux

package main

import (
	"fmt"
	"strings"
)

// The frame's size, in storeys and in bricks.
const storeys, bricksPerBay, bricksPerStorey = 6, 12, 8

// frame is concrete slabs on columns, each one brick thick.
type frame struct {
	numbers      map[[3]int]int // of the nodes, by their place in the lattice
	nodes, fixed strings.Builder
	bricks       strings.Builder
	free, count  int // nodes above the ground, and bricks
}

func newFrame(bays int) *frame {
	f, side := &frame{numbers: map[[3]int]int{}}, bays*bricksPerBay
	inColumn := func(i int) bool { return i%bricksPerBay == 0 || i == side-1 }
	for k := range storeys * bricksPerStorey {
		for i := range side {
			for j := range side {
				if k%bricksPerStorey == bricksPerStorey-1 || inColumn(i) && inColumn(j) {
					f.addBrick(i, j, k)
				}
			}
		}
	}
	return f
}

func (f *frame) addBrick(i, j, k int) {
	f.count++
	fmt.Fprint(&f.bricks, f.count)
	for _, level := range []int{k, k + 1} {
		for _, place := range [][3]int{{i, j, level}, {i + 1, j, level}, {i + 1, j + 1, level}, {i, j + 1, level}} {
			fmt.Fprint(&f.bricks, ", ", f.node(place))
		}
	}
	f.bricks.WriteByte('\n')
}

// node returns the number of that at a place, which it adds if it is new.
func (f *frame) node(place [3]int) int {
	if number, known := f.numbers[place]; known {
		return number
	}
	number := len(f.numbers) + 1
	f.numbers[place] = number
	fmt.Fprintf(&f.nodes, "%d, %.4f, %.4f, %.4f\n", number, 0.5*float64(place[0]), 0.55*float64(place[1]), 0.45*float64(place[2]))
	if place[2] == 0 {
		fmt.Fprintf(&f.fixed, "%d, 1, 3\n", number)
	} else {
		f.free++
	}
	return number
}

func (f *frame) dofs() int { return 3 * f.free }

// corner returns the label of the sway at a floor's corner.
func (f *frame) corner(floor int) string {
	return fmt.Sprint(f.numbers[[3]int{0, 0, floor * bricksPerStorey}], ".1")
}

// input returns the frame as CalculiX reads it, with one step.
func (f *frame) input(step string) string {
	return fmt.Sprintf(`*NODE
%s*ELEMENT, TYPE=C3D8, ELSET=FRAME
%s*BOUNDARY
%s*MATERIAL, NAME=CONCRETE
*ELASTIC
2.3e10, 0.2
*DENSITY
2500.
*SOLID SECTION, ELSET=FRAME, MATERIAL=CONCRETE
*STEP
%s
*END STEP
`, &f.nodes, &f.bricks, &f.fixed, step)
}
