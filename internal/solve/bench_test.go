package solve_test

import "testing"

func BenchmarkFrontAxle(b *testing.B) {
	for name, settings := range map[string]object{
		"default":     {},
		"no_curves":   {"curve_points": 0},
		"monte_carlo": {"curve_points": 0, "estimator": "monte_carlo", "samples": 2_000_000},
	} {
		b.Run(name, func(b *testing.B) {
			problem, evaluations := with(load(b, "front-axle").Problem, settings), int64(0)
			b.ReportAllocs()
			for b.Loop() {
				evaluations += run(b, prepare(b, problem)).Evaluations
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(evaluations), "ns/evaluation")
		})
	}
}

func BenchmarkFirstExcursion(b *testing.B) {
	for name, settings := range map[string]object{
		"oscillator":          {"target_cov": nil, "samples": 500},
		"imprecise-load":      {"curve_points": 0},
		"imprecise-stiffness": {"curve_points": 0},
		"thirteen-intervals":  {},
	} {
		b.Run(name, func(b *testing.B) {
			task := prepare(b, with(load(b, name).Problem, settings))
			b.ReportAllocs()
			for b.Loop() {
				run(b, task)
			}
		})
	}
}
