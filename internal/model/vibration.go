package model

import (
	"slices"

	"github.com/pfbound/pfbound/internal/formula"
	"github.com/pfbound/pfbound/internal/mechanics/dynamics"
	"github.com/pfbound/pfbound/internal/numeric/vec"
	"github.com/pfbound/pfbound/internal/uncertainty/process"
)

// vibration is the mechanics of a linear structure in its modes of vibration.
type vibration struct {
	*Structure
	acting []int // the loads that have a value at each instant
	modal  recent[*dynamics.Modal]
}

func newVibration(m *Structure) *vibration {
	v := &vibration{Structure: m}
	for l, load := range m.loads {
		if load.Process == nil || load.Axis.Time {
			v.acting = append(v.acting, l)
		}
	}
	return v
}

func (*vibration) lanes() int { return 8 }

func (v *vibration) cost() (cost float64) {
	modes := 0
	if v.outputs != nil {
		modes = v.assembly.modal.Size()
	}
	if basis := v.assembly.Basis; basis != nil && v.dim > 0 {
		cost = basis.Cost()
	}
	return cost + float64(max(1, len(v.acting)))*dynamics.Cost(modes, len(v.channels), v.grid.Count)
}

// modes returns the structure's modes of vibration, or nil if they cannot be computed. The list of
// modes is empty if failure reads no output.
func (v *vibration) modes(in *instance) *dynamics.Modal {
	if v.outputs == nil {
		return &dynamics.Modal{}
	}
	properties := in.trace.Scalars(v.problem.Model.Discrete().Properties)
	return v.modal.get(properties, func() *dynamics.Modal {
		if modal, ok := v.assembly.modal.Modal(properties, v.points); ok {
			return &modal
		}
		return nil
	})
}

// place returns the index of a process among the acting loads.
func (v *vibration) place(process int) int {
	return slices.IndexFunc(v.acting, func(l int) bool { return v.loads[l].index == process })
}

// response returns the linear map from the acting loads to some combinations, or nil if there are
// no modes. With fromNoise, the map starts from the sources' unscaled Loads.
func (v *vibration) response(in *instance, combinations []*formula.Combination, fromNoise bool, arena *vec.Arena) *dynamics.Response {
	modal := v.modes(in)
	if modal == nil {
		return nil
	}
	loads, scales := make([]process.Load, len(v.acting)), slices.Repeat([]float64{1}, len(v.acting))
	for i, l := range v.acting {
		loads[i] = in.sources[l].Load
		if fromNoise {
			scales[i] = in.sources[l].scale
		}
	}
	system := dynamics.System{Modes: modal.Modes, Participation: arena.Table(len(loads), len(modal.Modes))}
	forces := arena.Table(len(loads), len(modal.Modes))
	discrete := v.problem.Model.Discrete()
	for i := 0; v.outputs != nil && i < len(discrete.Loads); i++ {
		load := discrete.Loads[i]
		l := v.place(load.Process)
		factor := scales[l] * in.trace.Scalar(load.Factor)
		vec.Accumulate(system.Participation[l], factor, modal.Inlets[load.Inlet])
		if load.Force {
			vec.Accumulate(forces[l], factor, modal.Inlets[load.Inlet])
		}
	}
	for _, combination := range combinations {
		channel := system.NewChannel()
		for i, response := range combination.Responses {
			weight := in.trace.Scalar(combination.Weights[i])
			if output := v.output(response); output != nil {
				point, _ := slices.BinarySearch(v.points, output.Point)
				system.Read(channel, weight, output.Quantity, modal.Shapes[point], forces)
			} else {
				channel.Direct[v.place(response)] += weight * scales[v.place(response)]
			}
		}
		system.Channels = append(system.Channels, channel)
	}
	return system.Under(loads, v.grid, discrete.Rule)
}

// steady returns a load that has one value at every instant.
func (v *vibration) steady(value float64, arena *vec.Arena) []float64 {
	load := arena.Take(v.grid.Count)
	vec.Fill(load, value)
	return load
}

func (v *vibration) run(samples []sample, arena *vec.Arena) {
	var response *dynamics.Response
	for i := 0; i < len(samples) && v.outputs != nil && v.ctx.Err() == nil; i++ {
		s := samples[i]
		if i == 0 || s.instance != samples[i-1].instance {
			response = v.response(s.instance, v.outputs, false, arena)
		}
		if response == nil {
			continue
		}
		loads := make([][]float64, len(v.acting))
		for k, l := range v.acting {
			if v.loads[l].Process == nil {
				loads[k] = v.steady(1, arena)
			} else {
				loads[k] = s.responses[v.loads[l].index]
			}
		}
		for k, history := range response.Drive(loads, arena) {
			s.responses[v.outputs[k].Responses[0]] = history
		}
	}
}

func (v *vibration) linearize(in *instance, combinations []*formula.Combination, stride int, detail dynamics.Detail, arena *vec.Arena) (g gaussian, ok bool) {
	response := v.response(in, combinations, true, arena)
	if response == nil {
		return g, false
	}
	if slices.ContainsFunc(in.sources, func(s source) bool { return s.mean != 0 }) {
		var means [][]float64
		for _, l := range v.acting {
			means = append(means, v.steady(in.sources[l].mean, arena))
		}
		g.means = v.response(in, combinations, false, arena).Drive(means, arena)
		stride = 1
	}
	g.Response = response
	g.Moments = response.Moments(v.ctx, stride, detail, arena)
	g.stride = stride
	return g, true
}
