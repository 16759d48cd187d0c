package cli

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/recovery"
	"github.com/warmstart/warmstart/internal/atomicfile"
	"github.com/warmstart/warmstart/stats"
)

// printRecovery says what was chosen and learned, and how far to trust the result.
func printRecovery(c console, task recovery.Task, method catalog.Algorithm, denoiser catalog.Denoiser, result recovery.Result) {
	line := func(key, text string) { fmt.Fprintf(c.out, "%-16s%s\n", key+":", text) }
	m, n := task.Matrix.Dims()
	it := result.Chosen
	matrix := fmt.Sprintf("%d×%d, scaled by %.4g; outlying singular values tamed: %d", m, n, task.Matrix.Gain(), task.Matrix.Outliers())
	if task.ColumnNorms != nil {
		matrix += "; columns given equal norms"
	}
	line("matrix", matrix)

	name := method.Name()
	if inner, ok := catalog.Settings(method).Get("inner"); ok && method.Origin() != "" {
		name += fmt.Sprintf(" (i = %d, with our quadrature correction)", inner.Value)
	}
	ending := "stopped"
	if result.Settled {
		ending = "settled"
	}
	if result.Trace == nil {
		line("method", "least squares")
	} else {
		line("method", fmt.Sprintf("%s and %s; %s at t = %d", name, denoiser.Name(), ending, len(result.Trace)-1))
	}

	origin := "given"
	if task.NoiseVariance == 0 {
		origin = "learned"
	}
	if snr := floats.Dot(task.Y, task.Y)/float64(m)/it.NoiseVariance - 1; it.NoiseVariance > 0 && snr > 0 {
		line("noise", fmt.Sprintf("variance %.4g, SNR %.1f dB (%s)", it.NoiseVariance, stats.Decibels(snr), origin))
	}
	if it.Prior.Sparsity > 0 {
		line("prior", fmt.Sprintf("sparsity %.4g, standard deviation %.4g where not zero", it.Prior.Sparsity, math.Sqrt(it.Prior.Variance)))
	}
	if !math.IsNaN(it.OwnNMSE) {
		line("estimated NMSE", fmt.Sprintf("%.1f dB", stats.Decibels(it.OwnNMSE)))
	}
	if task.Truth != nil {
		line("true NMSE", fmt.Sprintf("%.2f dB", stats.Decibels(it.NMSE)))
	}
	for _, warning := range result.Warnings {
		c.notef("warning: %s", warning)
	}
}

func writeTrace(path string, trace []recovery.Iterate) error {
	var text strings.Builder
	text.WriteString("t,nmse,estimated_nmse,v_q,v_h,alpha,noise_variance\n")
	for _, it := range trace {
		fmt.Fprint(&text, it.T)
		for _, v := range []float64{it.NMSE, it.OwnNMSE, it.VQ, it.VH, it.Alpha, it.NoiseVariance} {
			text.WriteString("," + number(v))
		}
		text.WriteString("\n")
	}
	return atomicfile.Write(path, []byte(text.String()))
}
