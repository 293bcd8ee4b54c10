package estimate

// Auto is the Estimator that studies an event in several ways and picks the
// sampler that will reach an honest error soonest.
//
// A sampler that goes wrong misses failures, and so errs low. Importance
// sampling misses what no design point explains; subset simulation misses a
// mode that the margin does not lead to. Each is checked by the other.
func Auto(e Event, s Setting) Plan {
	if e.IsLinear() {
		return Directional(e, s)
	}
	if plan := enumerate(e, s); plan != nil && !s.Goal.Rough {
		return plan
	}
	if e.frugal() && e.HasIndex() {
		return frugal(e, s)
	}
	return studied(e, s)
}

// studied is Auto once no short cut serves.
func studied(e Event, s Setting) Plan {
	direct, size := Plain(e), int64(s.Meter.Afford(pilotSize/4, 0.1))
	if e.frugal() {
		size = int64(s.Meter.Afford(64, 0.4))
	}
	if pilot := direct.pilot(s.Meter, s.Seed.For("direct"), size); pilot.Sum >= 10 && pilot.Sum >= 0.1*float64(size) {
		direct.modes = s.hints()
		return direct
	}
	if !e.HasIndex() {
		return Subset(e, s)
	}
	found := study(e, s)
	if !found.anyFailure() {
		direct = blank(e, NameMonteCarlo)
		direct.modes = found.importance.modes
		return direct
	}
	// The costs are evaluations times cov². Plain sampling assumes nothing, which
	// is worth a factor.
	best, least := direct, found.plainCost()/3
	if cost := found.importanceCost(); cost < least {
		best, least = found.importance, cost
	}
	if cost := found.subsetCost(); cost < least {
		best = found.ascent.ladder.plan(e)
		best.doubtful = found.trapped()
	}
	best.modes = found.importance.modes
	return best
}
