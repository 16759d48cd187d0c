package main

import (
	"io"
	"strings"
	"testing"
)

func TestSample(t *testing.T) {
	t.Chdir("../..")
	for _, s := range []settings{
		{set: "sparse", count: 4},
		{set: "sparse", first: 77, count: 1, divergence: "polynomial"}, // too small for the polynomial alone
		{set: "sparse", first: 4, count: 1, damping: 3, learnNoise: true},
		{set: "images", count: 1},
	} {
		var report strings.Builder
		if _, err := s.survey(t.Context(), &report); err != nil || report.Len() > 0 {
			t.Errorf("%+v: %v\n%s", s, err, &report)
		}
	}
}

// This problem has κ = 4·10⁵ and 182 dB, where WS-Chebyshev may lag but must go on.
func TestExtremeSample(t *testing.T) {
	total, err := settings{set: "extreme", count: 1}.survey(t.Context(), io.Discard)
	for _, end := range total.methods {
		if err != nil || end.breakdowns+end.relapses > 0 {
			t.Errorf("%v: %v", end, err)
		}
	}
}
