package spec

import (
	"fmt"
	"slices"
	"strings"
)

// Claim is a statement about an experiment's curves, to be judged on its runs.
type Claim struct {
	Says  string  `json:"says"`
	Curve string  `json:"curve"`
	Is    string  `json:"is" of:"within better breaks survives predicted"`
	Of    string  `json:"of,omitzero"`
	DB    float64 `json:"db,omitzero" in:"(0, 1000]"`
	// The claim is about every iteration in From…At.
	From int `json:"from" in:"[0, 1e6]"`
	At   int `json:"at" in:"[0, 1e6]"`
}

// claimNeeds lists the keys that each form of claim must have. Only
// better has one that is optional, db.
var claimNeeds = map[string][]string{"within": {"of", "db"}, "better": {"of"}, "predicted": {"db"}}

func (r resolver) readClaims(t table) error {
	for _, e := range t["claim"].list() {
		c, err := r.readClaim(e)
		if err != nil {
			return err
		}
		r.Claims = append(r.Claims, c)
	}
	return nil
}

func (r resolver) readClaim(e entry) (Claim, error) {
	t, err := e.table()
	if err != nil {
		return Claim{}, err
	}
	c := Claim{At: r.Iterations - 1, From: -1}
	if err := t.decode(&c, keysOf(&c)); err != nil {
		return Claim{}, err
	}
	needs := append([]string{"curve", "is"}, claimNeeds[c.Is]...)
	for _, key := range []string{"curve", "is", "of", "db"} {
		if _, given := t[key]; !given && slices.Contains(needs, key) {
			return Claim{}, e.place.errorf("%q is missing", key)
		} else if given && !slices.Contains(needs, key) && (key != "db" || c.Is != "better") {
			return Claim{}, t[key].place.errorf("a claim with is = %q has no use for it", c.Is)
		}
	}
	curve, err := r.curveNamed(c.Curve, t["curve"])
	if err != nil {
		return Claim{}, err
	}
	c.Curve = curve.ID
	if given, ok := t["of"]; ok {
		other, err := r.curveNamed(c.Of, given)
		if err != nil {
			return Claim{}, err
		}
		if c.Of = other.ID; c.Of == c.Curve {
			return Claim{}, given.place.errorf("the claim compares %q with itself", c.Of)
		}
	}
	if c.Is == "predicted" && !curve.Predict {
		return Claim{}, e.place.errorf("the curve %q needs predict = true", c.Curve)
	}
	if _, given := t["at"]; given && c.From > c.At {
		return Claim{}, e.place.errorf("from = %d lies after at = %d", c.From, c.At)
	}
	if c.At = max(c.At, c.From); c.From < 0 {
		c.From = c.At
	}
	if c.Says == "" {
		c.Says = c.sentence()
	}
	return c, nil
}

func (c Claim) sentence() string {
	switch c.Is {
	case "within":
		return fmt.Sprintf("%s is within %g dB of %s", c.Curve, c.DB, c.Of)
	case "better":
		if c.DB > 0 {
			return fmt.Sprintf("%s is more than %g dB better than %s", c.Curve, c.DB, c.Of)
		}
		return c.Curve + " is better than " + c.Of
	case "predicted":
		return fmt.Sprintf("%s is within %g dB of its prediction", c.Curve, c.DB)
	}
	return c.Curve + " " + c.Is
}

func (r resolver) curveNamed(id string, e entry) (Curve, error) {
	var ids []string
	for _, c := range r.Curves {
		if strings.EqualFold(c.ID, id) {
			return c, nil
		}
		ids = append(ids, c.ID)
	}
	return Curve{}, e.place.errorf("%w", unknown("curve", id, ids))
}
