package mesh_test

import (
	"errors"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/mechanics/mesh"
	"github.com/pfbound/pfbound/internal/text/lines"
)

var banks = []string{"22-order1", "41-order1", "22-order2", "41-order2"}

func bank(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/bank-" + name + ".msh")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// area is by the shoelace formula, so an element that is clockwise takes away from it.
func area(m *mesh.Mesh) (sum float64) {
	for _, element := range m.Elements {
		corners := mesh.Corners(element)
		for i, corner := range corners {
			a, b := m.Nodes[corner], m.Nodes[corners[(i+1)%len(corners)]]
			sum += (a[0]*b[1] - a[1]*b[0]) / 2
		}
	}
	return sum
}

func length(m *mesh.Mesh, edge string) (sum float64) {
	for _, piece := range m.Edges[edge] {
		a, b := m.Nodes[piece[0]], m.Nodes[piece[1]]
		sum += math.Hypot(a[0]-b[0], a[1]-b[1])
	}
	return sum
}

func TestMeshesFromGmsh(t *testing.T) {
	for _, name := range banks {
		read, err := mesh.ReadGmsh(strings.NewReader(bank(t, name)))
		if err != nil {
			t.Fatal(name, err)
		}
		if at, found := read.Seam(); found {
			t.Errorf("%s has a seam at %v", name, at)
		}
		quadratic := read.Quadratic()
		quadrilaterals, _ := read.Quadrilaterals()
		for _, m := range []*mesh.Mesh{read, quadratic, quadrilaterals} {
			if math.Abs(area(m)-64)+math.Abs(length(m, "the base")-20)+math.Abs(length(m, "7")-4) > 1e-9 || m.Nodes[m.Edges["toe"][0][0]] != (mesh.Point{20, 0}) {
				t.Errorf("%s has the area %g, and the edges %v", name, area(m), m.Edges)
			}
		}
		for _, element := range quadratic.Elements {
			for i, n := 0, len(element)/2; i < n; i++ {
				a, b, middle := quadratic.Nodes[element[i]], quadratic.Nodes[element[(i+1)%n]], quadratic.Nodes[element[n+i]]
				if math.Hypot(a[0]+b[0]-2*middle[0], a[1]+b[1]-2*middle[1]) > 1e-9 {
					t.Errorf("%s: %v is not the middle of %v and %v", name, middle, a, b)
				}
			}
		}
		if saved, err := mesh.ReadGmsh(strings.NewReader("\ufeff" + strings.ReplaceAll(bank(t, name), "\n", " \r\n"))); err != nil || !reflect.DeepEqual(saved, read) {
			t.Errorf("%s reads otherwise once Windows has saved it: %v", name, err)
		}
	}
}

func TestATruncatedMeshIsNeverRead(t *testing.T) {
	for _, name := range banks[:2] {
		text := strings.TrimSpace(bank(t, name))
		for end := range len(text) {
			if _, err := mesh.ReadGmsh(strings.NewReader(text[:end])); err == nil {
				t.Fatalf("%s is read when it ends after %d bytes", name, end)
			}
		}
	}
}

const square = `$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
5
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 0.5 0.5 0
$EndNodes
$Elements
3
1 2 2 1 1 1 2 5
2 2 2 1 1 2 3 5
3 2 2 1 1 3 4 5
$EndElements
`

func TestFaults(t *testing.T) {
	for _, test := range [][3]string{
		{"2 3 5\n", "3 2 5\n", "line 15: element 2 is inverted"},
		{"2 3 5\n", "2 3 3\n", "line 15: element 2 is inverted, flat"},
		{"3 4 5\n", "3 4 9\n", "line 16: element 3 uses the node 9"},
		{"3 2 2 1 1 3 4 5", "3 4 2 1 1 3 4 5 1", "line 16: elements of Gmsh's type 4"},
		{"2.2 0", "2.2 1", "line 2: the mesh is binary"},
		{"2.2 0", "4 0", "save it as 4.1 or 2.2"},
		{"$Nodes\n5", "$Nodes\n400000", "line 11: the section ends here"},
		{"$Nodes\n5", "$Nodes\n99999999999", "line 5: a count must be"},
		{"$Nodes\n5", "$Nodes\n4", "line 10: expected $EndNodes"},
		{"0.5 0.5 0", "0.5 0.5 1", "plane of constant z"},
		{"0.5 0.5 0", "0.5 nan 0", `line 10: "nan" is not a finite number`},
		{"$EndElements\n", "", "truncated"},
	} {
		if _, err := mesh.ReadGmsh(strings.NewReader(strings.Replace(square, test[0], test[1], 1))); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("got %v, want %q", err, test[2])
		}
	}
}

func FuzzReadGmsh(f *testing.F) {
	f.Add(square)
	f.Add(sameNumber)
	for _, name := range banks {
		f.Add(bank(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := mesh.ReadGmsh(strings.NewReader(text))
		if _, named := errors.AsType[*lines.Error](err); err != nil && !named {
			t.Fatal(err)
		}
		if err != nil {
			return
		}
		if q, parents := m.Quadrilaterals(); len(q.Centres()) != len(parents) || len(m.Quadratic().Elements) != len(m.Elements) {
			t.Error("elements were lost")
		}
		m.Seam()
		for name := range m.Ambiguous {
			if m.Edges[name] == nil && m.Stray[name] == 0 {
				t.Errorf("%s is ambiguous, but no edge", name)
			}
		}
	})
}

func TestAGroupThatIsNotEmbeddedIsStray(t *testing.T) {
	text := strings.NewReplacer("$Nodes\n5\n", "$Nodes\n6\n6 0.5 0.2 0\n", "$Elements\n3\n", "$Elements\n5\n4 15 2 7 1 1\n5 15 2 7 2 6\n").Replace(square)
	if m, err := mesh.ReadGmsh(strings.NewReader(text)); err != nil || !reflect.DeepEqual(m.Stray, map[string]int{"7": 16}) {
		t.Errorf("got %+v, %v", m, err)
	}
}

// sameNumber has a curve and a point in the physical groups 1, as its surface is.
var sameNumber = strings.Replace(square, "$Elements\n3\n", "$Elements\n5\n4 15 2 1 9 5\n5 1 2 1 1 1 2\n", 1)

func TestPhysicalNumbersArePerDimension(t *testing.T) {
	type edges = map[string][][]int
	point, curve := [][]int{{4}}, [][]int{{0, 1}}
	for _, test := range []struct {
		names     string
		want      edges
		ambiguous bool
	}{
		{"0\n", edges{"1": curve, "curve 1": curve, "point 1": point}, true},
		{"1\n1 1 \"rim\"\n", edges{"rim": curve, "1": point, "point 1": point}, true},
		{"1\n0 1 \"1\"\n", edges{"curve 1": curve, "1": point}, true},
		{"2\n0 1 \"held\"\n1 1 \"held\"\n", edges{"held": {{4}, {0, 1}}}, false},
	} {
		m, err := mesh.ReadGmsh(strings.NewReader(sameNumber + "$PhysicalNames\n" + test.names + "$EndPhysicalNames\n"))
		if err != nil || !reflect.DeepEqual(m.Edges, test.want) || (m.Ambiguous["1"] != "") != test.ambiguous {
			t.Errorf("%q gives %+v, %v", test.names, m, err)
		}
	}
}

func TestSurfacesThatTouchWithoutSharingNodesHaveASeam(t *testing.T) {
	for _, test := range []struct {
		name     string
		shift    mesh.Point
		size     float64
		elements int
		seam     bool
	}{
		{"matching nodes", mesh.Point{1, 0}, 1, 2, true},
		{"other nodes", mesh.Point{1, 0.13}, 1, 3, true},
		{"a rounded gap", mesh.Point{0, 1 + 1e-9}, 1, 2, true},
		{"one within the other", mesh.Point{0.3, 0.3}, 0.1, 1, true},
		{"a drawn gap", mesh.Point{1.001, 0}, 1, 2, false},
		{"corner to corner", mesh.Point{1, 1}, 1, 2, false},
	} {
		m, other := mesh.Rectangle(1, 1, 2, 2), mesh.Rectangle(test.size, test.size, test.elements, test.elements)
		for _, element := range other.Elements {
			for i := range element {
				element[i] += len(m.Nodes)
			}
		}
		for _, node := range other.Nodes {
			m.Nodes = append(m.Nodes, mesh.Point{node[0] + test.shift[0], node[1] + test.shift[1]})
		}
		m.Elements = append(m.Elements, other.Elements...)
		if at, found := m.Seam(); found != test.seam {
			t.Errorf("%s: got %v at %v", test.name, found, at)
		}
	}
}
