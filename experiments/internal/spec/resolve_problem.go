package spec

import (
	"fmt"
	"slices"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
)

func (r *resolver) problemsAt(point int) ([]*Problem, error) {
	conditions, err := catalog.Once(&r.memo, partKey{point: r.Sweep.firstAlike(point, "")}, func() (Conditions, error) { return r.conditionsAt(point) })
	if err != nil {
		return nil, err
	}
	operator, err := partAt(r, "operator", point, r.env.Operator)
	if err != nil {
		return nil, err
	}
	channel, err := partAt(r, "channel", point, r.env.Channel)
	if err != nil {
		return nil, err
	}
	key := partKey{"signal", r.Sweep.firstAlike(point, "signal"), operator.Columns()}
	signals, err := catalog.Once(&r.memo, key, func() ([]catalog.Signal, error) { return r.signalsAt(point, key.columns) })
	if err != nil {
		return nil, err
	}
	set := make([]*Problem, len(signals))
	for i, signal := range signals {
		set[i] = &Problem{Conditions: conditions, Signal: signal, Operator: operator, Channel: channel}
		if err := r.fit(set[i], len(signals) > 1); err != nil {
			return nil, err
		}
		r.identify(set[i])
	}
	return set, nil
}

// identify notes all that decides a problem's draws.
func (r *resolver) identify(p *Problem) {
	p.operator = r.identityOf(p.Operator)
	p.measurement = fmt.Sprintf(`"signal":{%s},"shape":[%d,%d],"operator":{%s}`, r.identityOf(p.Signal), p.Shape().Height, p.Shape().Width, p.operator)
	if p.HasChannel() {
		p.measurement += `,"channel":{` + r.identityOf(p.Channel) + "}"
	}
	p.conditions, _ = catalog.Once(&r.memo, p.Conditions, func() (jsonMembers, error) { return membersOf(config.FieldsOf(&p.Conditions)), nil })
}

func (r *resolver) identityOf(part catalog.Part) jsonMembers {
	text, _ := catalog.Once(&r.memo, part, func() (jsonMembers, error) { return membersOf(catalog.Identity(part)), nil })
	return text
}

// partAt returns the part that one of the experiment's tables describes at a point.
func partAt[T catalog.Part](r *resolver, table string, point int, read func(config.Entry) (T, error)) (T, error) {
	return catalog.Once(&r.memo, partKey{table: table, point: r.Sweep.firstAlike(point, table)}, func() (T, error) {
		e, picks := withPicks(registries[table], r.entryOf(table), picksAt(r.Sweep.Axes, table, point))
		part, err := read(e)
		if err == nil {
			noteValues(picks, catalog.Settings(part))
		}
		return part, err
	})
}

func (r *resolver) conditionsAt(point int) (Conditions, error) {
	c := Conditions{Iterations: 30, Seed: 1}
	t, picks := r.table.Only(config.Keys(&c)...), picksAt(r.Sweep.Axes, "", point)
	for _, p := range picks {
		if r.Sweep.Axis(otherNoiseKey[p.field]) == nil {
			delete(t, otherNoiseKey[p.field])
		}
		t[p.field] = p.entry()
	}
	if !t.Has("noise_variance") {
		c.SNR = new(40.0)
	} else if t.Has("snr_db") {
		return c, t["noise_variance"].Place.Errorf("snr_db gives the noise too; keep one")
	}
	err := t.Decode(&c)
	noteValues(picks, config.FieldsOf(&c))
	return c, err
}

// fit checks a problem's parts against each other.
func (r *resolver) fit(p *Problem, inSet bool) (err error) {
	if p.Fit, err = p.Operator.Fit(p.Shape()); err != nil {
		if inSet {
			err = fmt.Errorf("%s: %w", p.Signal, err)
		}
		return r.entryOf("operator").Place.Wrap(err)
	}
	if p.Fit.Changed != "" {
		r.env.Notef("%s is %s; operator.condition = false leaves it as it is", p.Operator, p.Fit.Changed)
	}
	if p.HasChannel() && p.Fit.Complex {
		return r.entryOf("channel").Place.Wrap(errComplexChannel)
	} else if p.HasChannel() && p.Fit.Uneven != "" {
		r.env.Notef("%s: a channel needs rows of like size, and this operator's differ; %s", r.Name, p.Fit.Uneven)
	}
	return nil
}

func (r *resolver) signalsAt(point, columns int) ([]catalog.Signal, error) {
	e, picks := withPicks(catalog.Signals, r.entryOf("signal"), picksAt(r.Sweep.Axes, "signal", point))
	quick := true
	for _, key := range []string{"n", "size", "max_size"} {
		quick = quick && r.quickApplies(e.Get(key)) && r.Sweep.Axis("signal."+key) == nil
	}
	signals, err := r.env.Signals(e, catalog.Limits{Columns: columns, Quick: quick})
	if err != nil {
		return nil, err
	}
	noteValues(picks, settingsOfSet(signals))
	for _, s := range signals {
		if err := r.Metric.Suits(s.Traits()); err != nil {
			return nil, r.table["metric"].Place.Errorf("%s cannot score this signal (%s): %w", r.Metric.Name, s, err)
		}
	}
	return signals, nil
}

// settingsOfSet returns a set's settings, with the paths of all its members.
func settingsOfSet(signals []catalog.Signal) config.Fields {
	fields := catalog.Settings(signals[0])
	for _, s := range signals[1:] {
		for i, f := range catalog.Settings(s) {
			if paths, ok := f.Value.([]string); ok {
				fields[i].Value = append(slices.Clip(fields[i].Value.([]string)), paths...)
			}
		}
	}
	return fields
}
