package runner

import (
	"errors"
	"math"

	"github.com/warmstart/warmstart/experiments/internal/spec"
	"github.com/warmstart/warmstart/experiments/internal/store"
	"github.com/warmstart/warmstart/stats"
)

// Missing returns the runs that the store lacks, or holds damaged.
func Missing(s store.Store, runs []spec.Run) ([]spec.Run, error) {
	stored, err := s.Keys()
	if err != nil {
		return nil, err
	}
	var missing []spec.Run
	for _, run := range runs {
		if !stored[run.Key] {
			missing = append(missing, run)
			continue
		}
		record, err := s.Get(run.Key)
		if err == nil && record.Format1 && run.Realization == 0 && record.Len() > 0 {
			err = checkReconstruction(s, run, record.At(store.NMSE, record.Len()-1))
		}
		if errors.Is(err, store.ErrMissing) {
			missing = append(missing, run)
		} else if err != nil {
			return nil, err
		}
	}
	return missing, nil
}

// checkReconstruction stands in for the checksum that format 1 lacks: the
// stored estimate must have the stored error, but for its rounding to float32.
func checkReconstruction(s store.Store, run spec.Run, nmse float64) error {
	const rounding = 1e-6
	estimate, err := s.Reconstruction(run.Key)
	if err != nil {
		return err
	}
	x, want := run.Truth(0), math.Sqrt(nmse)
	if len(estimate) != len(x) {
		return store.ErrMissing
	}
	// A run that diverged may have overflowed float32.
	if got := math.Sqrt(stats.NMSE(estimate, x)); !math.IsInf(got, 0) && !(math.Abs(got-want) <= rounding*(1+want)) {
		return store.ErrMissing
	}
	return nil
}
