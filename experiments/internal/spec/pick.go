package spec

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/catalog"
	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
)

// pick is one value of an axis, on its way into a table.
type pick struct {
	*Axis
	index int
}

// picksAt returns a point's values for one table.
func picksAt(axes []*Axis, table string, point int) (picks []pick) {
	for _, a := range axes {
		if a.table == table {
			picks = append(picks, pick{a, a.Index(point)})
		}
	}
	return picks
}

func (p pick) entry() config.Entry { return p.written.List()[p.index] }

// withPicks returns e with the picks set in it, and those of them that its kind has, which
// take the place of the rest in the slice.
func withPicks(kinds *catalog.Registry, e config.Entry, picks []pick) (config.Entry, []pick) {
	t, err := e.Table()
	if err != nil || picks == nil {
		return e, nil
	}
	if i := slices.IndexFunc(picks, func(p pick) bool { return p.field == kinds.Key }); i >= 0 {
		t = kinds.Trim(t.With(config.Table{kinds.Key: picks[i].entry()}))
	}
	kind, t := kinds.KindOf(t), t.With(nil)
	picks = slices.DeleteFunc(picks, func(p pick) bool { return p.field != kinds.Key && (kind == nil || !kind.Has(p.field)) })
	for _, p := range picks {
		kinds.Displace(t, p.field)
		t[p.field] = p.entry()
	}
	return config.Entry{Value: t, Place: e.Place}, picks
}

// noteValues notes how the picks were read, so that ".5" and 0.5 are one value.
func noteValues(picks []pick, settings config.Fields) {
	for _, p := range picks {
		if v := &p.Values[p.index]; v.setting.Key == "" || v.setting.Omitted {
			v.setting, _ = settings.Get(p.field)
			v.Text, v.Number = textOf(v.setting, p.entry())
		}
	}
}

func textOf(setting config.Field, written config.Entry) (text string, number float64) {
	_, isPath := setting.Tag.Lookup("path")
	switch v := setting.Value.(type) {
	case int:
		return strconv.Itoa(v), float64(v)
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64), v
	case bool:
		return strconv.FormatBool(v), math.NaN()
	case string:
		if !isPath && v != "" {
			return v, math.NaN()
		}
	}
	items := list.Map(written.List(), func(item config.Entry) string { return fmt.Sprint(item.Plain()) })
	if len(items) == 0 {
		return "none", math.NaN()
	}
	return strings.Join(items, ";"), math.NaN()
}
