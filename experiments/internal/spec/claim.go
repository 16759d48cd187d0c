package spec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/stats"
)

// Claim is a statement about an experiment's curves, to be judged on its runs.
type Claim struct {
	Says  string `json:"says"`
	Curve string `json:"curve"`
	Is    string `json:"is" of:"within better breaks unstable survives predicted"`
	Of    string `json:"of,omitzero"`
	// DB is the margin for a metric in decibels, and Margin for any other.
	DB     float64 `json:"db,omitzero" in:"(0, 1000]"`
	Margin float64 `json:"margin,omitzero" in:"(0, 1]"`
	// Where, if it is given, has the values of swept keys that the claim is about.
	Where Where `json:"where,omitempty"`
	// Products, if it is given, picks each curve's last iterate within that cost.
	Products int `json:"products,omitzero" in:"[1, 1e15]"`
	// From and At are nil only with Products, or where the number of iterations is swept; see Span.
	From *int `json:"from,omitzero" in:"[0, 1e6]"`
	At   *int `json:"at,omitzero" in:"[0, 1e6]"`
}

// Span returns the first and the last iteration that the claim is about, in runs of that many.
func (c Claim) Span(iterations int) (from, at int) {
	at = *cmp.Or(c.At, new(iterations-1))
	from = *cmp.Or(c.From, &at)
	return from, max(from, at)
}

// addClaim leaves out a claim that a flag has made meaningless, with a note.
func (r *resolver) addClaim(e config.Entry, t config.Table) error {
	switch c, err := r.readClaim(t, e.Place); {
	case indexFold(r.dropped, t["of"].Word()) >= 0:
		r.env.Notef("%v", e.Place.Errorf("the claim is left out, with its published curve"))
	case r.Realizations == 0 && t["is"].Word() == "predicted":
		r.env.Notef("%v", e.Place.Errorf("the claim is left out, since there are no realizations"))
	case errors.As(err, new(otherMetric)) && r.fromFlag(r.table["metric"]) && !r.fromFlag(e):
		r.env.Notef("%v", e.Place.Errorf("the claim is left out, since it does not suit the metric %s", r.Metric.Name))
	case err != nil:
		return err
	default:
		r.Claims = append(r.Claims, c)
	}
	return nil
}

// otherMetric is the fault of a claim that would suit another metric.
type otherMetric struct{ error }

func (r *resolver) readClaim(t config.Table, at config.Place) (c Claim, err error) {
	if err := t.Without("where").Decode(&c); err != nil {
		return c, err
	}
	if c.Where, err = r.readWhere(t["where"]); err != nil {
		return c, err
	}
	if err := r.checkClaimKeys(c.Is, t, at); err != nil {
		return c, err
	}
	if err := r.findCurves(&c, t, at); err != nil {
		return c, err
	}
	if c.Says == "" {
		c.Says = c.sentence()
		if c.Products > 0 {
			c.Says += fmt.Sprintf(", after %d products", c.Products)
		}
	}
	switch {
	case c.From != nil && c.At != nil && *c.From > *c.At:
		return c, at.Errorf("from = %d lies after at = %d", *c.From, *c.At)
	case c.Products > 0:
		return c, t["products"].Place.Wrap(r.checkBudget(c))
	case r.Sweep.Axis("iterations") == nil:
		first, last := c.Span(r.Cases[0].Iterations)
		c.From, c.At = &first, &last
	}
	if scored := c.Of != "" || c.Is == "predicted"; scored && r.Metric.LastOnly && slices.ContainsFunc(r.Cases, func(one Case) bool {
		from, _ := c.Span(one.Iterations)
		return from < one.Iterations-1
	}) {
		return c, otherMetric{at.Errorf("%s is known for the last iterate only; leave out at and from", r.Metric.Name)}
	}
	return c, nil
}

// findCurves checks the curves that a claim names, and spells their ids as they do.
func (r *resolver) findCurves(c *Claim, t config.Table, at config.Place) error {
	ids, run := r.ids(), len(r.Curves) // the published ones come last
	i, j := indexFold(ids[:run], c.Curve), indexFold(ids, c.Of)
	if i < 0 {
		return t["curve"].Place.Wrap(config.Unknown("curve", c.Curve, ids[:run]))
	}
	switch c.Curve = ids[i]; {
	case c.Is == "predicted" && r.Curves[i].Predict == "":
		return at.Errorf(`the curve %q needs predict = true, or "limit"`, c.Curve)
	case !t.Has("of"):
		return nil
	case j < 0:
		return t["of"].Place.Wrap(config.Unknown("curve", c.Of, ids))
	case j == i:
		return t["of"].Place.Errorf("the claim compares %q with itself", c.Curve)
	case j >= run && !r.Published[j-run].isFunction():
		return t["of"].Place.Errorf("%q has two values at one x, so nothing can be compared with it", c.Of)
	case j >= run && len(r.Sweep.Dims) > 1 && (c.Is != "within" || r.Metric.Scale != stats.Success || !r.Sweep.Dims[1][0].IsNumeric()):
		return t["of"].Place.Errorf(`over two swept keys a published curve is a line on the heat map; the one claim about it is "within", for the metric success over numbers`)
	}
	c.Of = ids[j]
	return nil
}

// checkBudget is for a claim that gives products.
func (r *resolver) checkBudget(c Claim) error {
	switch {
	case c.From != nil || c.At != nil:
		return errors.New("it picks the iterations itself; leave out at and from")
	case !slices.ContainsFunc(r.Curves, func(other *Curve) bool { return other.ID == c.Of }):
		return errors.New(`it is for "within" or "better", between two curves that are run`)
	case r.Metric.LastOnly:
		return otherMetric{fmt.Errorf("%s is known for the last iterate only", r.Metric.Name)}
	}
	return nil
}

// checkClaimKeys checks the keys that a form of claim must have, and may have.
func (r *resolver) checkClaimKeys(is string, t config.Table, at config.Place) error {
	margin, other := "margin", "db"
	if r.Metric.Decibels {
		margin, other = other, margin
	}
	if t.Has(other) {
		return otherMetric{t[other].Place.Errorf("with the metric %s, a claim takes %s in its place", r.Metric.Name, margin)}
	}
	needs := append([]string{"curve", "is"}, map[string][]string{"within": {"of", margin}, "better": {"of"}, "predicted": {margin}}[is]...)
	for _, key := range []string{"curve", "is", "of", margin} {
		if needed := slices.Contains(needs, key); needed && !t.Has(key) {
			return at.Errorf("%q is missing", key)
		} else if t.Has(key) && !needed && (key != margin || is != "better") {
			return t[key].Place.Errorf("a claim with is = %q has no use for it", is)
		}
	}
	return nil
}

func (c Claim) sentence() string {
	margin := fmt.Sprintf("%g dB", c.DB)
	if c.DB == 0 {
		margin = fmt.Sprint(c.Margin)
	}
	switch {
	case c.Is == "within":
		return fmt.Sprintf("%s is within %s of %s", c.Curve, margin, c.Of)
	case c.Is == "better" && c.DB+c.Margin > 0:
		return fmt.Sprintf("%s is more than %s better than %s", c.Curve, margin, c.Of)
	case c.Is == "better":
		return c.Curve + " is better than " + c.Of
	case c.Is == "predicted":
		return fmt.Sprintf("%s is within %s of its prediction", c.Curve, margin)
	case c.Is == "unstable":
		return c.Curve + " becomes unstable"
	}
	return c.Curve + " " + c.Is
}
