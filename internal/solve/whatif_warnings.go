package solve

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pfbound/pfbound/internal/bound/reweight"
)

// ofEstimates are the codes of the warnings that are about a job's own estimates. Any other warning is about
// the problem or its model, and so holds for every what-if answer.
var ofEstimates = []string{
	targetNotMet, noFailureFound, undefinedSamples, weightsDegenerate, estimatesDisagree, boundNotExtreme, formInexact, normNotExtreme,
}

// A stored warning has only its text, with the sentences on both bounds under one code. These patterns tell
// what a sentence is about. A sentence that none of them matches is taken to be about both bounds.
var (
	// endOfSentence leaves the point in a number alone, since no space follows that.
	endOfSentence = regexp.MustCompile(`\. \p{Lu}`)
	// notInAnAnswer finds a sentence on a part of the result that an answer does not have.
	notInAnAnswer = regexp.MustCompile(`\b(on|of) the curves\b|\bmoments\b|\bstd_error\b`)
	// advice finds a sentence that only follows up on an earlier one.
	advice = regexp.MustCompile(`^(Raise |Leave |The method auto |Such samples )`)
)

// inherited returns what the job's warnings say of an answer, given which of the job's bounds the answer repeats.
func inherited(job []Warning, repeatsLower, repeatsUpper bool) warnings {
	w := warnings{}
	for _, warning := range job {
		switch {
		case strings.HasPrefix(warning.Code, "moment_"):
		case !slices.Contains(ofEstimates, warning.Code):
			w.add(warning.Code, "%s", warning.Message)
		case repeatsLower || repeatsUpper:
			if kept := stillTrue(warning.Message, repeatsLower, repeatsUpper); kept != "" {
				w.add(warning.Code, "%s", kept)
			}
		}
	}
	return w
}

// stillTrue returns the sentences of a message that are about a repeated bound.
func stillTrue(message string, repeatsLower, repeatsUpper bool) string {
	var kept []string
	for _, sentence := range sentences(message) {
		ofLower, ofUpper := strings.Contains(sentence, "lower bound"), strings.Contains(sentence, "upper bound")
		switch {
		case strings.HasPrefix(sentence, "At α = "): // the rest is about a narrower cut
			return strings.Join(kept, " ")
		case advice.MatchString(sentence) && kept == nil:
		case notInAnAnswer.MatchString(sentence):
		case ofLower && !ofUpper && !repeatsLower, ofUpper && !ofLower && !repeatsUpper:
		default:
			kept = append(kept, sentence)
		}
	}
	return strings.Join(kept, " ")
}

func sentences(text string) (all []string) {
	start := 0
	for _, end := range endOfSentence.FindAllStringIndex(text, -1) {
		all, start = append(all, text[start:end[0]+len(".")]), end[0]+len(". ")
	}
	return append(all, text[start:])
}

// warns reports whether a result has a warning with one of some codes.
func (r *Result) warns(codes ...string) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return slices.Contains(codes, w.Code) })
}

// warnings returns the warnings of an answer: what still holds of the job's warnings, and what is new.
func (a asking) warnings(lower, upper end) warnings {
	w := inherited(a.result.Warnings, lower.own, upper.own)
	for _, e := range []end{lower, upper} {
		job := e.job
		switch job.Standing {
		case NotKnown:
			w.add(targetNotMet, "The job did not estimate its %s bound, so that is not known for narrower intervals either.", job.Side())
		case Open:
			w.add(targetNotMet, "The job did not settle its %s bound, so the true one may be further out for narrower intervals too.", job.Side())
		}
		if e.undefined {
			w.add(undefinedSamples, undefinedRule)
		}
		if e.beyond {
			w.add(boundNotExtreme, "The kept samples give %.3g, clearly outside the job's bounds, so the job's range may be too narrow.", e.PF)
		}
		if e.Estimator == reweight.Name && a.result.warns(estimatesDisagree) {
			w.add(estimatesDisagree, "The kept samples come from a job that an independent check disputed, so they may miss a failure mode.")
		}
	}
	return w
}
