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

func (r *resolver) readClaims() error {
	for _, e := range r.table["claim"].List() {
		if indexFold(r.dropped, e.Get("of").Word()) >= 0 {
			r.env.Notef("%v", e.Place.Errorf("the claim is left out, with its published curve"))
			continue
		}
		if r.Realizations == 0 && e.Get("is").Word() == "predicted" {
			r.env.Notef("%v", e.Place.Errorf("the claim is left out, since there are no realizations"))
			continue
		}
		c, err := r.readClaim(e)
		switch {
		case errors.As(err, new(otherMetric)) && r.fromFlag(r.table["metric"]) && !r.fromFlag(e):
			r.env.Notef("%v", e.Place.Errorf("the claim is left out, since it does not suit the metric %s", r.Metric.Name))
		case err != nil:
			return err
		default:
			r.Claims = append(r.Claims, c)
		}
	}
	return nil
}

// otherMetric is the fault of a claim that would suit another metric.
type otherMetric struct{ error }

func (r *resolver) readClaim(e config.Entry) (c Claim, _ error) {
	t, err := e.Table()
	if err != nil {
		return c, err
	}
	if err := t.Without("where").Decode(&c); err != nil {
		return c, err
	}
	if c.Where, err = r.readWhere(t["where"]); err != nil {
		return c, err
	}
	if err := r.checkClaimKeys(c.Is, t, e.Place); err != nil {
		return c, err
	}
	i, err := findID(c.Curve, r.ids()[:len(r.Curves)], t["curve"])
	if err != nil {
		return c, err
	}
	if c.Curve = r.Curves[i].ID; c.Is == "predicted" && r.Curves[i].Predict == "" {
		return c, e.Place.Errorf(`the curve %q needs predict = true, or "limit"`, c.Curve)
	}
	if t.Has("of") {
		j, err := findID(c.Of, r.ids(), t["of"])
		switch {
		case err != nil:
			return c, err
		case j == i:
			return c, t["of"].Place.Errorf("the claim compares %q with itself", c.Curve)
		case j >= len(r.Curves) && !r.Published[j-len(r.Curves)].isFunction():
			return c, t["of"].Place.Errorf("%q has two values at one x, so nothing can be compared with it", c.Of)
		case j >= len(r.Curves) && len(r.Sweep.Dims) > 1 && (c.Is != "within" || r.Metric.Scale != stats.Success || !r.Sweep.Dims[1][0].IsNumeric()):
			return c, t["of"].Place.Errorf(`over two swept keys a published curve is a line on the heat map; the one claim about it is "within", for the metric success over numbers`)
		}
		c.Of = r.ids()[j]
	}
	if c.From != nil && c.At != nil && *c.From > *c.At {
		return c, e.Place.Errorf("from = %d lies after at = %d", *c.From, *c.At)
	}
	if c.Products > 0 {
		if err := r.checkBudget(c); err != nil {
			return c, t["products"].Place.Wrap(err)
		}
	} else if r.Sweep.Axis("iterations") == nil {
		from, at := c.Span(r.Cases[0].Iterations)
		c.From, c.At = &from, &at
	}
	if scored := c.Of != "" || c.Is == "predicted"; scored && r.Metric.LastOnly && slices.ContainsFunc(r.Cases, func(one Case) bool {
		from, _ := c.Span(one.Iterations)
		return from < one.Iterations-1
	}) {
		return c, otherMetric{e.Place.Errorf("%s is known for the last iterate only; leave out at and from", r.Metric.Name)}
	}
	if c.Says == "" {
		if c.Says = c.sentence(); c.Products > 0 {
			c.Says += fmt.Sprintf(", after %d products", c.Products)
		}
	}
	return c, nil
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

func findID(id string, ids []string, e config.Entry) (int, error) {
	if i := indexFold(ids, id); i >= 0 {
		return i, nil
	}
	return 0, e.Place.Wrap(config.Unknown("curve", id, ids))
}
