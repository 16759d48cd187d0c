package output

import (
	"encoding/json"

	"github.com/warmstart/warmstart/experiments/internal/machine"
	"github.com/warmstart/warmstart/experiments/internal/spec"
)

// manifest returns NAME.json: what was run, on what, and with what outcome.
func (r *Results) manifest(command string) ([]byte, error) {
	text, err := json.MarshalIndent(struct {
		Format     int              `json:"format"`
		Name       string           `json:"name"`
		Command    string           `json:"command"`
		Verdicts   []Verdict        `json:"verdicts"`
		Inputs     []spec.Input     `json:"inputs"`
		Versions   machine.Build    `json:"versions"`
		Numerics   int              `json:"numerics"`
		Processors []string         `json:"processors"`
		Spec       *spec.Experiment `json:"spec"`
	}{1, r.experiment.Name, command, append([]Verdict{}, r.Verdicts...), r.experiment.Inputs(), machine.Program(), spec.Numerics, r.processors, r.experiment}, "", "  ")
	return append(text, '\n'), err
}
