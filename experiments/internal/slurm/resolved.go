package slurm

import "github.com/warmstart/warmstart/experiments/internal/spec"

// resolvedSpec returns a spec that means the same runs from any working folder.
func (j Job) resolvedSpec() (_ []byte, err error) {
	anchored := make([]*spec.Experiment, len(j.Experiments))
	for i, e := range j.Experiments {
		if anchored[i], err = e.Anchored(); err != nil {
			return nil, err
		}
	}
	return spec.Encode(anchored)
}
