package catalog

import "github.com/warmstart/warmstart/experiments/internal/layout"

// Shape is the size of a signal.
type Shape = layout.Shape
