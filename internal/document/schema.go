package document

import "strings"

// The types here mirror the JSON document. Their validate tags hold the checks
// that look at a single object.

// schema is the top level of a document.
type schema struct {
	Name         string               `json:"name" validate:"max=500"`
	Description  string               `json:"description" validate:"max=100000"`
	Parameters   map[string]parameter `json:"parameters"`
	Variables    map[string]variable  `json:"variables" validate:"max=1000"`
	Correlations []correlation        `json:"correlations" validate:"max=20000"`
	Processes    map[string]*value    `json:"processes" validate:"max=100"`
	Model        *value               `json:"model"`
	Define       map[string]*value    `json:"define" validate:"max=5000"`
	Failure      *value               `json:"failure"`
	Target       *target              `json:"target" validate:"-"`
	Analysis     Analysis             `json:"analysis" validate:"-"`
}

type parameter struct {
	Interval    *value `json:"interval"`
	Fuzzy       *value `json:"fuzzy"`
	Unit        string `json:"unit" validate:"max=100"`
	Description string `json:"description" validate:"max=100000"`
}

type variable struct {
	Distribution   Keyword           `json:"distribution" validate:"required"`
	Truncate       truncation        `json:"truncate" validate:"-"`
	Characteristic *Characteristic   `json:"characteristic" validate:"-"`
	Unit           string            `json:"unit" validate:"max=100"`
	Description    string            `json:"description" validate:"max=100000"`
	Fields         map[string]*value `json:"*"` // every other key; the distribution decides which are right
}

type truncation struct {
	Lower *value `json:"lower"`
	Upper *value `json:"upper"`
}

type correlation struct {
	Between []string `json:"between" validate:"required,len=2"`
	Rho     *value   `json:"rho" validate:"required"`
}

// Analysis holds the settings as they were given: nil or empty means left out.
type Analysis struct {
	Method         Keyword   `json:"method"`
	Estimator      Keyword   `json:"estimator"`
	Plan           Keyword   `json:"plan"`
	TargetCov      *float64  `json:"target_cov" validate:"omitnil,gt=0,lte=1"`
	Samples        *int64    `json:"samples" validate:"omitnil,gte=1,lte=1000000000000"`
	Points         *int64    `json:"points" validate:"omitnil,gte=1,lte=100000"`
	MaxEvaluations *int64    `json:"max_evaluations" validate:"omitnil,gte=1"`
	MaxSeconds     *float64  `json:"max_seconds" validate:"omitnil,gt=0"`
	Seed           *int64    `json:"seed"`
	CurvePoints    *int64    `json:"curve_points" validate:"omitnil,gte=0,lte=1001"`
	Guarantee      *bool     `json:"guarantee"`
	Confidence     *float64  `json:"confidence" validate:"omitnil,gte=0.5,lte=0.999999999"`
	AlphaLevels    []float64 `json:"alpha_levels" validate:"max=101,dive,gte=0,lte=1"`
	Moments        []string  `json:"moments" validate:"max=20"`
	MomentOrder    *int64    `json:"moment_order" validate:"omitnil,gte=1,lte=8"`
}

// Keyword is one of a fixed set of words. It is read in any letter case, and
// with spaces or hyphens for underscores.
type Keyword string

func keyword(text string) Keyword {
	words := strings.Fields(strings.ReplaceAll(strings.ToLower(text), "-", " "))
	return Keyword(strings.Join(words, "_"))
}
