package output

import (
	"encoding/json"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// manifest returns NAME.json: what was run, on what, and with what outcome.
func (r *Results) manifest(command string) ([]byte, error) {
	e, remarks := r.experiment, map[string][]string{}
	for _, c := range e.Curves {
		if c.Remarks != nil {
			remarks[c.ID] = c.Remarks
		}
	}
	text, err := json.MarshalIndent(struct {
		Format      int                 `json:"format"`
		Name        string              `json:"name"`
		Command     string              `json:"command"`
		Verdicts    []Verdict           `json:"verdicts"`
		Notes       []string            `json:"notes,omitempty"`
		Remarks     map[string][]string `json:"remarks,omitempty"`
		Inputs      []catalog.Input     `json:"inputs"`
		Versions    machine.Build       `json:"versions"`
		Numerics    int                 `json:"numerics"`
		Processors  []string            `json:"processors"`
		SpecVersion int                 `json:"spec_version"`
		Spec        config.Fields       `json:"spec"`
	}{1, e.Name, command, append([]Verdict{}, r.Verdicts...), r.notes(), remarks, e.Inputs(), machine.Program(), spec.Numerics, r.processors, e.Version, r.resolved}, "", "  ")
	return append(text, '\n'), err
}
