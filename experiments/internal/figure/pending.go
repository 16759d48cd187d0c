package figure

import "errors"

// Render draws the figure.
func (Lines) Render() (Files, error) { return Files{}, errors.ErrUnsupported }

// Render draws the figure.
func (HeatMaps) Render() (Files, error) { return Files{}, errors.ErrUnsupported }
