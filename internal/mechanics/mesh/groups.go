package mesh

import (
	"fmt"
	"strconv"
)

// group is a physical group: its dimension and its number. Gmsh counts each dimension by itself.
type group = [2]int

// edgeKinds are the dimensions whose groups are edges.
var edgeKinds = [...]string{"point", "curve"}

// edgeNames returns the names of each group of points or curves, and explains those that a user
// may take for another group. Groups that were given one name are one edge. A group without a name
// goes by its number, unless a name or a curve has taken that. Where a number is in doubt, its groups
// also go by "point 1" and "curve 1".
func (g *gmsh) edgeNames() (names map[group][]string, ambiguous map[string]string) {
	names, ambiguous = map[group][]string{}, map[string]string{}
	present, taken := map[group]bool{}, map[string]bool{}
	for _, c := range g.cells {
		for _, number := range c.groups {
			if each := (group{c.dimension, number}); c.dimension < len(edgeKinds) {
				present[each], taken[g.names[each]] = true, true
			}
		}
	}
	for each := range present {
		number, twin := strconv.Itoa(each[1]), group{1 - each[0], each[1]}
		long := edgeKinds[each[0]] + " " + number
		switch {
		case g.names[each] != "":
			names[each] = []string{g.names[each]}
		case taken[number]:
			names[each] = []string{long}
			ambiguous[number] = fmt.Sprintf(`the physical group that has the name %q, and not one that has the number; that goes by "curve %[2]s" or "point %[2]s"`, number, number)
		case !present[twin]:
			names[each] = []string{number}
		case g.names[twin] != "":
			names[each] = []string{number, long}
			ambiguous[number] = fmt.Sprintf("the physical %s, and not the physical %s %s, which goes by its name; write %q to confirm it", long, edgeKinds[twin[0]], number, long)
		case each[0] == 0:
			names[each] = []string{long}
		default:
			names[each] = []string{number, long}
			ambiguous[number] = fmt.Sprintf(`the physical %s, and not the physical point %s; write %[1]q or "point %[2]s", or both`, long, number)
		}
	}
	return names, ambiguous
}
