package arrayio

import (
	"fmt"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// variable is one item of a file that holds several. Only its header has been
// read, so the others cost nothing and their faults do not matter.
type variable struct {
	name  string
	shape shape
	// other says what the item is, if it is not an array of numbers. Then load
	// fails, with the cure that suits the format.
	other string
	load  func() *Array
}

func (v variable) String() string {
	if v.other != "" {
		return fmt.Sprintf("%q (%s)", v.name, v.other)
	}
	return fmt.Sprintf("%q (%v)", v.name, v.shape)
}

func (v variable) mustBeNumbers() {
	if v.other != "" {
		failf("%v is not an array of numbers; save the numbers as a variable of their own", v)
	}
}

// fits reports whether v has the wanted form, and at most so many sides.
func (v variable) fits(want Want, most int) bool {
	sides := v.shape.squeezed()
	if v.other != "" || len(sides) == 0 || len(sides) > most || slices.Min(sides) < 1 {
		return false
	}
	return want == Any || (len(sides) == 1) == (want == Vector)
}

// choose loads the named variable or, given no name, the only one that fits.
func (r *request) choose(vars []variable, name string) (a *Array) {
	if len(vars) == 0 {
		failf("the file holds no arrays")
	}
	matching := func(mostSides int) []variable {
		return list.Filter(vars, func(v variable) bool {
			return name != "" && v.name == name || name == "" && (len(vars) == 1 || v.fits(r.Want, mostSides))
		})
	}
	found := matching(2)
	if len(found) == 0 && r.Layers { // A stack does not compete with a matrix.
		found = matching(3)
	}
	noun := map[Want]string{Matrix: "matrix", Vector: "vector", Any: "array"}[r.Want]
	switch {
	case name != "" && len(found) == 0:
		failf("nothing is named %q; the file holds %s", name, listed(vars))
	case len(found) == 0:
		failf("the file holds no %s of numbers, only %s", noun, listed(vars))
	case name == "" && len(found) > 1:
		failf("more than one %s: %s; add :NAME to the file's name to choose", noun, listed(found))
	}
	v := found[len(found)-1] // Of two with one name, MATLAB and NumPy load the later.
	if name != "" || v.other != "" {
		return v.load()
	}
	if err := try(func() { a = v.load() }); err != nil {
		failf("%q: %w", v.name, err)
	}
	if len(vars) > 1 {
		a.notef("took %v, the only %s in the file", v, noun)
	}
	return a
}

func listed(vars []variable) string {
	const most = 20
	items := list.Map(vars[:min(len(vars), most)], variable.String)
	if len(vars) > most {
		items = append(items, fmt.Sprintf("and %d more", len(vars)-most))
	}
	return strings.Join(items, ", ")
}
