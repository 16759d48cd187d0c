// Package warmstart holds the bundled spec of the experiments command. The
// library is in the packages algos, linop, denoisers and stats.
package warmstart

import _ "embed"

//go:embed paper_figures.toml
var paperFigures string

// PaperFigures returns the text of paper_figures.toml: the paper's two figures
// and the studies that go beyond it.
func PaperFigures() string { return paperFigures }
