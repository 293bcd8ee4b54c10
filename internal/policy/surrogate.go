package policy

// These say how many runs of a costly model a surrogate may take.
const (
	// SurrogateRuns is where learning ends. A surrogate that is still in doubt then does not suit the model, and a
	// fit takes time with the cube of the runs.
	SurrogateRuns = 650
	// SurrogateRunsInFewInputs takes its place for a model of at most FewInputs inputs that no parameter enters.
	// Runs can fill so small a space, and a surface that needs so many has more modes than the frugal plan can follow.
	SurrogateRunsInFewInputs = 1000
	FewInputs                = 3
	// KnownRuns is the most runs of a table that a surrogate starts from, if it may make more.
	KnownRuns = 500
	// TableRuns is the most that it is fitted to if the table is the whole model.
	TableRuns = 1000
	// CheckRuns is the number of fresh runs for each bound.
	CheckRuns = 8
	// FallbackRuns is about the fewest runs with which the frugal plan does better than a surrogate in doubt.
	FallbackRuns = 600
)

// With more inputs that vary, or more outputs that failure depends on, the plan auto takes no surrogate. Its runs
// grow faster with the inputs than those of the frugal plan do, and each output needs a fit of its own.
const (
	SurrogateInputs  = 25
	SurrogateOutputs = 12
)
