package fault

import (
	"context"
	"errors"
	"fmt"
	"testing"
)

func TestAMessageNamesOnePackage(t *testing.T) {
	inner := Errorf("linop", "probing: %w", context.Canceled)
	outer := Errorf("algos", "step %d: %w", 3, inner)
	for _, c := range []struct {
		err  error
		want string
	}{
		{outer, "algos: step 3: probing: context canceled"},
		{Plain(outer), "step 3: probing: context canceled"},
		{Plain(fmt.Errorf("a.toml: %w", Plain(inner))), "a.toml: probing: context canceled"},
	} {
		if c.err.Error() != c.want || !errors.Is(c.err, context.Canceled) {
			t.Errorf("got %q, want %q around its cause", c.err, c.want)
		}
	}
	if Plain(nil) != nil {
		t.Error("nil became an error")
	}
}
