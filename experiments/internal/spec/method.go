package spec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/warmstart/warmstart/algos"
	"github.com/warmstart/warmstart/denoisers"
	"github.com/warmstart/warmstart/linop"
)

// Method is an algorithm with its settings. Those that it does not use are zero.
type Method struct {
	Algorithm  string `json:"algorithm"`
	Inner      int    `json:"inner,omitzero" in:"[1, 10000]"`
	Correction string `json:"correction,omitzero" of:"moments recursion quadrature"`
	Variance   string `json:"variance,omitzero" of:"robust theorem3"`
	Spectrum   string `json:"spectrum,omitzero" of:"exact moments lanczos"`
	Divergence string `json:"divergence,omitzero" of:"exact polynomial monte-carlo"`
	Damping    int    `json:"damping,omitzero" in:"[1, 100]"`
	Revision   string `json:"revision,omitzero"`
}

// algorithmKind is a row of the table of algorithms.
type algorithmKind struct {
	Kind
	defaults Method // where they differ from the usual ones
	history  bool   // it keeps every s_τ
	build    func(Method) algos.Algorithm
}

const memoryless, longMemory = false, true

func (m Method) kind() algorithmKind {
	kind, _ := find(algorithms, m.Algorithm)
	return kind
}

// Build returns the algorithm.
func (m Method) Build() algos.Algorithm { return m.kind().build(m) }

// KeepsHistory reports whether the algorithm's memory grows with every iteration.
func (m Method) KeepsHistory() bool { return m.kind().history }

// NewMethod returns the named algorithm with its defaults. Inner is 0 for the default.
func NewMethod(algorithm string, inner int, d Denoiser) (Method, error) {
	t := table{"algorithm": {algorithm, place{source: "--algorithm"}}}
	_, kind, err := pick(algorithms, entry{value: t}, "algorithm")
	if err != nil {
		return Method{}, err
	}
	if inner != 0 && !kind.has("inner") {
		return Method{}, fmt.Errorf("--inner: %s has no inner iterations", kind.Name)
	}
	m := Method{Algorithm: kind.Name, Inner: inner}
	err = m.complete(d.exact())
	return m, err
}

// complete fills in the defaults, so that a run has the same name whether they
// are written out or not, and refuses settings that do not go together.
func (m *Method) complete(exactDenoiser bool) error {
	kind := m.kind()
	if kind.has("inner") {
		m.Inner = cmp.Or(m.Inner, 10)
	}
	if kind.has("damping") {
		m.Damping = cmp.Or(m.Damping, kind.defaults.Damping, 1)
	}
	if kind.has("correction") {
		m.Correction = cmp.Or(m.Correction, "quadrature")
		if m.Correction == "moments" {
			m.Variance, m.Spectrum = cmp.Or(m.Variance, "theorem3"), cmp.Or(m.Spectrum, "moments")
		}
	}
	if kind.has("variance") {
		m.Variance = cmp.Or(m.Variance, "robust")
	}
	if kind.has("spectrum") {
		m.Spectrum = cmp.Or(m.Spectrum, kind.defaults.Spectrum, "lanczos")
	}
	if exactDenoiser {
		m.Divergence = cmp.Or(m.Divergence, "exact")
	}
	m.Divergence = cmp.Or(m.Divergence, kind.defaults.Divergence, "polynomial")

	switch {
	case m.Divergence == "exact" && !exactDenoiser:
		return errors.New(`this denoiser has no exact divergence; use "polynomial" or "monte-carlo"`)
	case m.Algorithm == "amp" && m.Divergence == "polynomial":
		return errors.New(`amp cannot use the polynomial divergence; use "exact" or "monte-carlo"`)
	case m.Algorithm == "vamp" && m.Spectrum != "exact":
		return errors.New(`vamp needs spectrum = "exact"; for products alone, use ws-cg`)
	case m.Correction == "quadrature" && m.Spectrum == "moments":
		return errors.New(`the quadrature correction needs a rule; use spectrum = "lanczos" or "exact"`)
	case m.Correction == "recursion" && m.Variance == "theorem3":
		return errors.New(`variance = "theorem3" needs the spectrum, which the recursion correction does not use`)
	}
	if m.Algorithm == "ws-cg" && m.Correction == "recursion" {
		m.Spectrum = "" // it never asks for one
	}
	return nil
}

// checkPredictable asks the algorithm itself, on the smallest of problems.
func (m Method) checkPredictable() error {
	predictor, ok := m.Build().(algos.Predictor)
	if !ok {
		return fmt.Errorf("%s cannot be predicted: the state evolution here is for methods whose linear step is corrected by γ", m.Algorithm)
	}
	model := algos.Model{X: []float64{1}, NoiseVariance: 1, Spectrum: linop.Spectrum{Nodes: []float64{2}, Weights: []float64{0.5}, Min: 2, Max: 2}}
	next, stop := iter.Pull2(predictor.Predict(context.Background(), model, denoisers.BernoulliGaussian{Sparsity: 1}))
	defer stop()
	if _, err, _ := next(); err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "algos: "))
	}
	return nil
}

// ideal keeps only the settings that a prediction depends on.
func (m Method) ideal() Method {
	return Method{Algorithm: m.Algorithm, Inner: m.Inner, Damping: m.Damping, Revision: m.Revision}
}

func (m Method) vamp() algos.Algorithm {
	return algos.VAMP{Variance: variances[m.Variance], Divergence: divergences[m.Divergence], Damping: m.Damping}
}

func (m Method) cgVAMP() algos.Algorithm {
	return algos.CGVAMP{Inner: m.Inner, Divergence: divergences[m.Divergence], Damping: m.Damping}
}

func (m Method) warm() algos.WSCG {
	return algos.WSCG{
		Inner: m.Inner, Correction: corrections[m.Correction], Variance: variances[m.Variance],
		Spectrum: sources[m.Spectrum], Divergence: divergences[m.Divergence], Damping: m.Damping, Memory: algos.KeepAll,
	}
}

func (m Method) wsCG() algos.Algorithm { return m.warm() }

func (m Method) wsGD() algos.Algorithm { return algos.WSGD(m.warm()) }

func (m Method) mamp() algos.Algorithm {
	return algos.MAMP{Spectrum: sources[m.Spectrum], Divergence: divergences[m.Divergence], Damping: m.Damping}
}

func (m Method) amp() algos.Algorithm { return algos.AMP{Divergence: divergences[m.Divergence]} }
