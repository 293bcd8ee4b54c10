package document_test

import (
	"strings"
	"testing"

	"github.com/pfbound/pfbound/internal/document"
)

const (
	quake = `{"type": "clough_penzien", "s0": 0.04, "soil": "firm", "envelope": {"type": "shinozuka_sato", "c1": 0.14, "c2": 0.16}}`
	clock = `"time": {"duration": 20, "step": 0.01}`

	oscillator = `{"type": "oscillator", "mass": 1, "stiffness": 225, "damping_ratio": 0.05, "ground_acceleration": "quake", ` + clock + `}`
	building   = `{"type": "shear_building", "damping_ratio": 0.05, "ground_acceleration": "quake", ` + clock + `,
		"storeys": [{"mass": 1, "stiffness": 900}, {"mass": 2, "stiffness": 800}]}`
	modal = `{"type": "modal", "modes": [{"omega": 9, "damping_ratio": 0}], "loads": [{"process": "quake", "participation": [-1]}],
		"outputs": {"displacement": {"quantity": "velocity", "shape": [1]}}, ` + clock + `}`
)

// shaken returns a sound problem with a model, and then replaces texts in it, in pairs.
func shaken(model string, changes ...string) string {
	source := `{"parameters": {"p": {"interval": [1, 3]}}, "variables": {"x": ` + normal + `}, "processes": {"quake": ` + quake + `},
		"model": ` + model + `, "failure": "abs(displacement) >= 0.1"}`
	for i := 0; i < len(changes); i += 2 {
		source = strings.Replace(source, changes[i], changes[i+1], 1)
	}
	return source
}

func TestEachFaultOfAModelIsNamedOnceAtItsPlace(t *testing.T) {
	table := func(fields string) string { return shaken(oscillator, quake, `{"type": "spectrum", `+fields+`}`) }
	storeys := `[` + members(400, `{"mass": 1, "stiffness": 9}`) + `, `
	for _, test := range []struct{ source, pointer, mentions string }{
		{shaken(oscillator, `"mass": 1`, `"mass": -1`), "/model/mass", "must be positive, but is -1"},
		{shaken(oscillator, `225`, `"2.5 - p"`), "/model/stiffness", "is -0.5 at p = 3"},
		{shaken(oscillator, `225`, `"(p - 1.5)^2 - 0.01"`), "/model/stiffness", "must be positive"},
		{shaken(oscillator, `225`, `"x - 1"`), "/model/stiffness", "with the variables at their medians"},
		{shaken(oscillator, `225`, `[200, 250]`), "/model/stiffness", "declare it under parameters"},
		{shaken(oscillator, `225`, `"225 + time"`), "/model/stiffness", "cannot depend on time"},
		{shaken(oscillator, `225`, `"max(velocity)"`), "/model/stiffness", "cannot depend on a process or on an output"},
		{shaken(oscillator, `225`, `1e80`), "/model/stiffness", "between 1e-60 and 1e+60"},
		{shaken(oscillator, `0.05`, `-0.05`), "/model/damping_ratio", "must not be negative"},
		{shaken(oscillator, `"mass": 1,`, ``), "/model/mass", "mass is missing"},
		{shaken(oscillator, `"oscillator"`, `"oscilator"`), "/model/type", "did you mean oscillator?"},
		{shaken(oscillator, `"type": "oscillator",`, ``), "/model/type", "use external, matrices, modal,"},
		{shaken(oscillator, oscillator, `"oscillator"`), "/model", "must be an object"},
		{shaken(oscillator, `"ground_acceleration": "quake",`, ``), "/model/ground_acceleration", "or as force"},
		{shaken(oscillator, `: "quake"`, `: "qake"`), "/model/ground_acceleration", "did you mean quake?"},
		{shaken(oscillator, `: "quake"`, `: "quake^2"`), "/model/ground_acceleration", "must be a process"},
		{shaken(oscillator, `: "quake"`, `: "velocity"`), "/model/ground_acceleration", "unknown process"},
		{shaken(oscillator, `: "quake"`, `: "quake + time"`), "/model/ground_acceleration", "must be a process"},
		{shaken(oscillator, `"duration": 20`, `"duration": 20.005`), "/model/time/duration", "not a multiple of the step 0.01"},
		{shaken(oscillator, `"duration": 20`, `"duration": 0.001`), "/model/time/duration", "use a duration of 0.01"},
		{shaken(oscillator, `0.01}`, `0}`), "/model/time/step", "more than 0"},
		{shaken(oscillator, `0.01}`, `"p"}`), "/model/time/step", "a plain number"},
		{shaken(oscillator, `0.01}`, `1e-9}`), "/model/time/step", "the limit is 1000000"},
		{shaken(oscillator, `0.01}`, `0.01, "rule": "simpson"}`), "/model/time/rule", "linear or trapezoid"},
		{shaken(oscillator, `, `+clock, ``), "/model/time", "time is missing"},
		{shaken(oscillator, `abs(displacement)`, `abs(drift)`), "/failure", "outputs are displacement, velocity and absolute_acceleration"},
		{shaken(oscillator, `abs(displacement)`, `abs(displacment)`), "/failure", "did you mean displacement?"},
		{shaken(oscillator, `"mean": 0`, `"mean": "max(time)"`), "/variables/x/mean", "cannot depend on time"},

		{shaken(building, `"mass": 2`, `"mass": "1 - p"`), "/model/storeys/1/mass", "must be positive"},
		{shaken(building, `abs(displacement)`, `drift[3]`), "/failure", "from 1 to 2"},
		{shaken(building, `{"mass": 1, "stiffness": 900}, {"mass": 2, "stiffness": 800}`, ``), "/model/storeys", "1 or more"},
		{shaken(building, `[{`, `[`+members(999, `{"mass": 1, "stiffness": 9}`)+`, {`), "/model/storeys", "more than 1000"},
		{shaken(building, `[{`, storeys+`{`, `0.01}`, `0.002}`), "/model/time/step", "the product of 402 modes"},

		{shaken(modal, `"velocity"`, `"stress"`), "/model/outputs/displacement/quantity", "unknown quantity stress"},
		{shaken(modal, `[1]}`, `[1, 2]}`), "/model/outputs/displacement/shape", "there are 1 modes"},
		{shaken(modal, `[-1]`, `[]`), "/model/loads/0/participation", "has 0 entries"},
		{shaken(modal, `"omega": 9`, `"omega": 0`), "/model/modes/0/omega", "must be positive"},
		{shaken(modal, `"outputs": {`, `"outputs": {"p": {"quantity": "velocity", "shape": [1]}, `), "/model/outputs/p", "already taken"},

		{shaken(oscillator, `0.04`, `"p - 2"`), "/processes/quake/s0", "must not be negative"},
		{shaken(oscillator, `"firm"`, `"rock"`), "/processes/quake/soil", "firm, medium or soft"},
		{shaken(oscillator, `"firm"`, `"firm", "zeta_f": 1`), "/processes/quake/zeta_f", "give either soil"},
		{shaken(oscillator, `"soil": "firm"`, `"omega_g": 9, "zeta_g": 1, "omega_f": 1`), "/processes/quake/zeta_f", "is missing"},
		{shaken(oscillator, `clough_penzien`, `white_noise`), "/processes/quake/soil", "unknown key"},
		{shaken(oscillator, `0.14`, `0`), "/processes/quake/envelope/c1", "must be positive"},
		{shaken(oscillator, `0.16`, `0.16, "applies_to": "input"`), "/processes/quake/envelope/applies_to", "noise or output"},
		{shaken(oscillator, `shinozuka_sato", "c1": 0.14, "c2": 0.16`, `formula", "formula": "sqrt(5 - time)"`), "/processes/quake/envelope/formula", "has no value at time = 5.01"},
		{shaken(oscillator, `"model": `+oscillator+`,`, ``, `displacement`, `quake`), "/processes/quake", `add "model"`},
		{table(`"omega": [1, 2], "density": [1, 2, 3]`), "/processes/quake/density", "3 entries and omega has 2"},
		{table(`"omega": [1, "p", 2.5], "density": [1, 2, 3]`), "/processes/quake/omega/2", "must ascend"},
		{table(`"omega": [1, 2], "density": [1, -2]`), "/processes/quake/density/1", "must not be negative"},
		{table(`"omega": [1], "density": [1, 2]`), "/processes/quake/omega", "2 or more"},
		{table(`"omega": [1, 2], "density": [1, 2], "envelope": {"type": "formula", "formula": 1, "applies_to": "noise"}`), "/processes/quake/envelope/applies_to", "only apply to the output"},
	} {
		if faults := faultsOf(t, test.source); len(faults) != 1 || faults[0].Pointer != test.pointer || !strings.Contains(faults[0].Message, test.mentions) {
			t.Errorf("want %q at %s, got\n%.600v", test.mentions, test.pointer, faults)
		}
	}
}

func TestUsersNamesHideAModels(t *testing.T) {
	p, err := document.Parse([]byte(shaken(oscillator, `"failure"`, `"define": {"time": 2, "displacement": "x*time"}, "failure"`)), document.Options{})
	if err != nil || p.Structural() {
		t.Errorf("got %v; the failure should not depend on the model", err)
	}
}
