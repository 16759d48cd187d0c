package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// intended maps words that people try to what they are after, where no spelling would.
var intended = map[string]string{
	"kappa": "operator.kappa", "delta": "operator.delta", "n": "signal.n", "sparsity": "signal.sparsity", "size": "signal.size",
	"image": "signal.path", "snr": "snr_db", "a": "moments", "b": "recursion", "q": "quadrature",
}

// Unknown is the error for a name that is not one of the choices.
func Unknown(what, name string, choices []string) error {
	best, least := "", 1+max(len(name)/3, min(len(name)-2, 2))
	for _, choice := range choices {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(choice)); d < least {
			best, least = choice, d
		}
	}
	if hint := intended[strings.ToLower(name)]; slices.Contains(choices, hint) || slices.Contains(choices, strings.Split(hint, ".")[0]) {
		best = hint
	}
	if best != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, best)
	}
	return fmt.Errorf("unknown %s %q; the choices here are %s", what, name, strings.Join(list.Distinct(choices), ", "))
}
