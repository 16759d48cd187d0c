package runner

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// supplies gives each series its denoisers. Series with equal settings share
// one supply, so that an external denoiser is started once.
type supplies map[*spec.Series]*spec.Supply

func openSupplies(ctx context.Context, runs []spec.Run) (supplies, error) {
	all, bySettings := supplies{}, map[string]*spec.Supply{}
	for _, run := range runs {
		if all[run.Series] != nil {
			continue
		}
		settings, err := json.Marshal(run.Series.Denoiser)
		if err != nil {
			return all, err
		}
		supply := bySettings[string(settings)]
		if supply == nil {
			if supply, err = run.Series.Denoiser.Open(ctx); err != nil {
				return all, err
			}
		}
		all[run.Series], bySettings[string(settings)] = supply, supply
	}
	return all, nil
}

func (s supplies) close() error {
	var errs []error
	closed := map[*spec.Supply]bool{}
	for _, supply := range s {
		if supply.Close != nil && !closed[supply] {
			closed[supply], errs = true, append(errs, supply.Close())
		}
	}
	return errors.Join(errs...)
}
