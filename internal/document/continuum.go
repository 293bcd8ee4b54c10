package document

import (
	"context"
	"fmt"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/fe"
	"github.com/pfbound/pfbound/internal/mechanics/mesh"
	"github.com/pfbound/pfbound/internal/problem"
	"github.com/pfbound/pfbound/internal/text/suggest"
)

type (
	anyContinuum struct {
		anyModel
		Mesh     *value             `json:"mesh" validate:"required"`
		Supports map[string]Keyword `json:"supports"`
		Young    *value             `json:"youngs_modulus" validate:"required"`
		Poisson  *value             `json:"poisson_ratio" validate:"required"`
		Outputs  map[string]struct {
			labelled
			Quantity Keyword   `json:"quantity" validate:"required"`
			At       []float64 `json:"at" validate:"omitnil,len=2"`
		} `json:"outputs" validate:"required,min=1,max=1000"`
	}
	plateModel struct {
		anyContinuum
		Thickness *value `json:"thickness" validate:"required"`
		Pressure  *value `json:"pressure" validate:"required"`
	}
	planeStrainModel struct {
		anyContinuum
		UnitWeight *value `json:"unit_weight" validate:"required"`
	}
	meshSource struct {
		File      string    `json:"file"`
		Rectangle []float64 `json:"rectangle" validate:"omitnil,len=2,dive,gt=0,gte=1e-30,lte=1e30"`
		Elements  []int64   `json:"elements" validate:"omitnil,len=2,dive,gte=1,lte=50000"`
	}
)

func (r *modelReader) plate(v *value) func() {
	given, _ := decoded[plateModel](v, r.faults)
	c := r.continuum(v, given.anyContinuum, fe.Plate)
	return func() {
		c.Material = []*formula.Node{r.spatial(given.Young, problem.Positive), r.spatial(given.Poisson, problem.PlateRatio), r.spatial(given.Thickness, problem.Positive)}
		c.Load = r.spatial(given.Pressure, problem.AnySign)
	}
}

func (r *modelReader) planeStrain(v *value) func() {
	given, _ := decoded[planeStrainModel](v, r.faults)
	c := r.continuum(v, given.anyContinuum, fe.PlaneStrain)
	return func() {
		c.Material = []*formula.Node{r.spatial(given.Young, problem.Positive), r.spatial(given.Poisson, problem.SolidRatio)}
		c.Load = r.spatial(given.UnitWeight, problem.AnySign)
	}
}

// spatial resolves a property that may be a formula of random fields.
func (r *modelReader) spatial(v *value, sign problem.Sign) *formula.Node {
	if v == nil {
		return nil
	}
	node := r.number(v, formula.OnResponses)
	if node == nil {
		return nil
	}
	switch responses := formula.Inputs(formula.OnResponses, node); {
	case len(responses) > 0 && responses[len(responses)-1] >= len(r.doc.Processes):
		r.faults.Add(v.pointer, "%s cannot depend on an output of the model", v.label())
	case node.Varies() && node.Axis() != r.model.Points:
		r.faults.Add(v.pointer, "%s has a value at each %s, and needs one at each element; leave out the field's grid", v.label(), node.Axis().Name)
	default:
		return r.require(node, sign, v.pointer, v.label())
	}
	return nil
}

// continuum reads the mesh, the supports and the outputs. It leaves the material and the load to the caller.
func (r *modelReader) continuum(v *value, given anyContinuum, kind *fe.Kind) *problem.Continuum {
	c := &problem.Continuum{Supports: map[string]fe.Support{}}
	r.model.Kind = c
	r.model.Points = &formula.Axis{Name: "element", Len: 1}
	r.onMesh = true
	nodes := &formula.Axis{Name: "node", Len: 1}
	elements := r.mesh(given.Mesh)
	if elements != nil {
		body, err := fe.NewBody(kind, elements)
		c.Body = body
		if err != nil {
			r.faults.Add(given.Mesh.pointer, "%v", err)
		} else {
			r.centres = elements.Centres()
			r.model.Points.Len = len(elements.Elements)
			nodes.Len = c.Nodes()
			r.supports(c, child(v.pointer, "supports"), given.Supports, elements)
		}
	}
	for point, name := range sortedKeys(given.Outputs) {
		o, pointer := given.Outputs[name], child(child(v.pointer, "outputs"), name)
		r.oneOf(child(pointer, "quantity"), "quantity", o.Quantity, kind.Quantities)
		gauge, axis := fe.Everywhere(kind.Quantity(string(o.Quantity))), nodes
		if len(o.At) == 2 && c.Body != nil {
			var inside bool
			gauge, inside = c.At(kind.Quantity(string(o.Quantity)), mesh.Point(o.At))
			if !inside {
				r.faults.Add(child(pointer, "at"), "the point (%g, %g) is not on the mesh", o.At[0], o.At[1])
			}
		}
		if o.At != nil {
			axis = nil
		}
		c.Gauges = append(c.Gauges, gauge)
		r.named(&symbol{name: name, pointer: pointer, node: r.output(problem.Output{Name: name, Point: point, Axis: axis})})
	}
	return c
}

func (r *modelReader) mesh(v *value) *mesh.Mesh {
	given, ok := decoded[meshSource](v, r.faults)
	switch {
	case !ok || r.faults.has(v.pointer):
	case given.File != "" && given.Rectangle == nil && given.Elements == nil:
		m, read := readFile(r.resolver, child(v.pointer, "file"), given.File, mesh.ReadGmsh)
		if !read {
			return nil
		}
		if at, found := m.Seam(); found {
			r.doubt(SuspectInput, "In %s, surfaces coincide at (%.6g, %.6g) without sharing their nodes, so they are solved as if cut apart there. "+
				"Unless that is a joint or a crack, join them in Gmsh with Coherence or BooleanFragments.", suggest.Excerpt(given.File), at[0], at[1])
		}
		return m
	case given.File != "" || given.Rectangle == nil || given.Elements == nil:
		r.faults.Add(v.pointer, `a mesh is {"rectangle": [width, height], "elements": [nx, ny]}, or {"file": "name.msh"}`)
	case given.Elements[0]*given.Elements[1] > mesh.MaxElements:
		r.faults.Add(child(v.pointer, "elements"), "the mesh would have %d elements, and the limit is %d", given.Elements[0]*given.Elements[1], mesh.MaxElements)
	default:
		return mesh.Rectangle(given.Rectangle[0], given.Rectangle[1], int(given.Elements[0]), int(given.Elements[1]))
	}
	return nil
}

func (r *modelReader) supports(c *problem.Continuum, pointer string, given map[string]Keyword, m *mesh.Mesh) {
	var kinds []string
	for _, support := range c.Kind.Supports {
		kinds = append(kinds, string(support))
	}
	for _, edge := range sortedKeys(given) {
		switch edges := sortedKeys(m.Edges); {
		case m.Stray[edge] > 0:
			r.faults.Add(child(pointer, edge), "a part of %s, on line %d of the mesh, has nodes that no element has, so it would hold nothing; embed it, as in Curve{5} In Surface{1}",
				suggest.Excerpt(edge), m.Stray[edge])
		case edges == nil:
			r.faults.Add(child(pointer, edge), "the mesh has no named edges; add a Physical Curve to it, and save it without -save_all")
		case m.Edges[edge] == nil:
			r.faults.Add(child(pointer, edge), "the mesh has no edge %s%s", suggest.Excerpt(edge), suggest.Hint(edge, edges))
		case r.oneOf(child(pointer, edge), "support", given[edge], kinds):
			c.Supports[edge] = fe.Support(given[edge])
			if meaning := m.Ambiguous[edge]; meaning != "" {
				r.doubt(SuspectInput, "The support %s holds %s.", child(pointer, edge), meaning)
			}
		}
	}
	// A larger body is left to the job, so that checking a problem stays quick.
	if r.faults.has(pointer) || c.Nodes() > 5000 {
		return
	}
	if _, err := c.Supported(context.Background()); err != nil {
		hint := ""
		if at, found := m.Seam(); found {
			hint = fmt.Sprintf(", or join the surfaces that coincide at (%.6g, %.6g) without sharing their nodes", at[0], at[1])
		}
		r.faults.Add(pointer, "%v%s", err, hint)
	}
}
