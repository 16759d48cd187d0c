package spec

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// Experiment is one experiment with every default filled in and its input
// files read. It is not changed after Resolve, so runs may share it.
type Experiment struct {
	Name string `json:"-"`
	// Notes are remarks on the inputs, for the user.
	Notes []string `json:"-"`

	Title        string   `json:"title"`
	Width        float64  `json:"width,omitzero" in:"[2, 40]"`
	Height       float64  `json:"height,omitzero" in:"[2, 40]"`
	Realizations int      `json:"realizations" in:"[1, 100000]"`
	Iterations   int      `json:"iterations" in:"[1, 10000]"`
	Seed         int      `json:"seed" in:"[0, 9e15]"`
	SNR          float64  `json:"snr_db" in:"[-100, 200]"`
	Revision     string   `json:"revision,omitzero"`
	Signal       Signal   `json:"signal"`
	Operator     Operator `json:"operator"`
	Sweep        Sweep    `json:"sweep,omitzero"`
	Curves       []Curve  `json:"curve"`
	Claims       []Claim  `json:"claim,omitempty"`
}

// Overrides are the changes that the command line makes to an experiment.
type Overrides struct {
	// Settings apply in order.
	Settings []Setting
	// Image replaces the experiment's image, unless it is empty.
	Image string
	// Quick shrinks whatever Settings do not set.
	Quick bool
}

// The sizes that Quick allows.
const (
	quickRealizations = 4
	quickSide         = 512
	quickN            = 16384
)

// resolver holds what the parts of one experiment need to be resolved.
type resolver struct {
	*Experiment
	file      *File
	overrides Overrides
	at        place
}

// Resolve checks the named experiment and reads its inputs.
func (f *File) Resolve(name string, o Overrides) (*Experiment, error) {
	i := slices.IndexFunc(f.names, func(n string) bool { return strings.EqualFold(n, name) })
	if i < 0 {
		return nil, fmt.Errorf("%s: %w", f.source, unknown("experiment", name, f.names))
	}
	own := f.experiments[strings.ToLower(name)]
	r := resolver{&Experiment{Name: f.names[i], Realizations: 10, Iterations: 30, Seed: 1, SNR: 40}, f, o, own.place}
	t, err := own.table()
	if err != nil {
		return nil, err
	}
	t = merge(f.defaults, t)
	for _, s := range o.Settings {
		if t, err = s.apply(t); err != nil {
			return nil, err
		}
	}
	if err := t.without("curve", "claim").decode(r.Experiment, append(keysOf(r.Experiment), "denoiser")); err != nil {
		return nil, err
	}
	for _, key := range []string{"signal", "operator", "curve"} {
		if len(t[key].list()) == 0 {
			return nil, r.at.errorf("%q is missing", key)
		}
	}
	if r.shrinks(t["realizations"]) {
		r.Realizations = min(r.Realizations, quickRealizations)
	}
	// The cheap checks come before the files are read.
	for _, step := range []func(table) error{r.readSweep, r.readOperator, r.readSignal, r.fitOperator, r.readCurves, r.readClaims, r.checkSize} {
		if err := step(t); err != nil {
			return nil, err
		}
	}
	return r.Experiment, nil
}

// shrinks reports whether Quick applies to e: a flag given outright beats it.
func (r resolver) shrinks(e entry) bool {
	return r.overrides.Quick && cmp.Or(e.place.source, r.file.source) == r.file.source
}

// Encode returns a spec that resolves to the same experiments with no flags,
// provided that it is read with the same meaning for relative paths.
func Encode(experiments []*Experiment) ([]byte, error) {
	named := map[string]*Experiment{}
	for _, e := range experiments {
		named[e.Name] = e
	}
	// The structs' one set of tags is for JSON, so the TOML is made from that.
	text, err := json.Marshal(named)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(string(text)))
	decoder.UseNumber()
	var generic map[string]any
	if err := decoder.Decode(&generic); err != nil {
		return nil, err
	}
	return toml.Marshal(map[string]any{"version": version, "experiment": generic})
}
