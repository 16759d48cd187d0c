package catalog

import (
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/arrayio"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/layout"
)

type fileSignal struct {
	storedSignal
	Path string `json:"path" path:""`
}

func (s *fileSignal) resolve(env *Env, t config.Table, _ Limits) ([]Signal, error) {
	s.Path = env.Locate(s.Path, t["path"])
	loaded, err := Once(&env.loaded, "signal "+s.Path, func() (*fileSignal, error) {
		array, err := s.readInput(env, s.Path, arrayio.Options{Want: arrayio.Any, Complex: true, Dense: true})
		if err != nil {
			return nil, err
		}
		s.values, s.traits = array.Data, Traits{Shape: layout.ShapeOf(array), Name: filepath.Base(s.Path)}
		if s.traits.Shape.IsImage() && !array.Complex {
			s.traits.White = WhiteLevel(floats.Max(s.values))
		}
		return s, s.hold(env)
	})
	return []Signal{loaded}, t["path"].Place.Wrap(err)
}
