package config

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Decode sets the fields of the struct that dst points to from the keys that t
// has, and leaves the others. A key that is neither a field nor one of others,
// which the caller reads, is an error.
func (t Table) Decode(dst any, others ...string) error {
	v := reflect.ValueOf(dst).Elem()
	schema, allowed := schemaOf(v.Type()), append(Keys(dst), others...)
	for _, field := range schema {
		if target := v.FieldByIndex(field.index); target.Type() == openType {
			open, keys, err := t.openTable(field.key)
			if err != nil {
				return err
			}
			target.Set(reflect.ValueOf(open))
			allowed = append(allowed, keys...)
		}
	}
	if err := t.CheckKeys(allowed); err != nil {
		return err
	}
	for _, field := range schema {
		if e, ok := t[field.key]; ok {
			if err := e.decode(v.FieldByIndex(field.index), field.tag); err != nil {
				return err
			}
		}
	}
	return nil
}

// openTable gathers the values of a table that has been spread, and their dotted keys.
func (t Table) openTable(name string) (open map[string]any, keys []string, _ error) {
	if _, err := t[name].Table(); err != nil {
		return nil, nil, err
	}
	for key, e := range t {
		own, ok := strings.CutPrefix(key, name+".")
		if !ok {
			continue
		}
		value := e.Plain()
		if text, ok := value.(string); ok && strings.HasPrefix(e.Place.Source, "--") { // a flag keeps a number as text
			if number, err := strconv.ParseFloat(text, 64); err == nil {
				value = number
			}
		}
		if _, err := json.Marshal(value); err != nil {
			return nil, nil, e.Place.Errorf("want finite numbers, but found %v", value)
		}
		if open == nil {
			open = map[string]any{}
		}
		open[own], keys = value, append(keys, key)
	}
	return open, keys, nil
}

func (e Entry) decode(dst reflect.Value, tag reflect.StructTag) error {
	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return e.decode(dst.Elem(), tag)
	case reflect.Slice:
		items := e.List()
		dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
		for i, item := range items {
			if err := item.decode(dst.Index(i), tag); err != nil {
				return err
			}
		}
	case reflect.String:
		text, err := e.Text(strings.Fields(tag.Get("of")))
		dst.SetString(text)
		return err
	case reflect.Bool:
		word := strings.ToLower(fmt.Sprint(e.Value))
		if word != "true" && word != "false" {
			return e.Place.Errorf("want true or false, but found %s", e.Describe())
		}
		dst.SetBool(word == "true")
	case reflect.Float64:
		number, err := e.Number(tag.Get("in"))
		dst.SetFloat(number)
		return err
	case reflect.Int:
		number, err := e.Number(tag.Get("in"))
		if err == nil && number != math.Trunc(number) {
			return e.Place.Errorf("want a whole number, but found %s", e.Describe())
		}
		dst.SetInt(int64(number))
		return err
	case reflect.Struct:
		t, err := e.Table()
		if err != nil {
			return err
		}
		return t.Decode(dst.Addr().Interface())
	}
	return nil
}

// Text reads one of the choices or, if there are none, any line of text.
func (e Entry) Text(choices []string) (string, error) {
	// A whole number needs no quotes, nor does a choice such as true. A float may have lost digits: 1.10 is 1.1.
	if _, whole := e.Value.(int64); whole || slices.Contains(choices, e.Describe()) {
		e.Value = e.Describe()
	}
	text, ok := e.Value.(string)
	switch {
	case !ok:
		return "", e.Place.Errorf("want text in quotes, but found %s", e.Describe())
	case strings.ContainsFunc(text, unicode.IsControl):
		return "", e.Place.Errorf("%q holds a control character; to write a backslash, use 'single quotes'", text)
	case len(choices) == 0:
		return text, nil
	case !slices.Contains(choices, e.Word()):
		return "", e.Place.Wrap(Unknown("value", text, choices))
	}
	return e.Word(), nil
}

// Number reads a number in an interval such as "(0, 1]" or "[0, 1] or inf".
func (e Entry) Number(interval string) (float64, error) {
	// A flag gives a number as text, and any number prints as text that reads back exactly.
	number, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(fmt.Sprint(e.Value)), "_", ""), 64)
	if err != nil {
		return 0, e.Place.Errorf("want a number, but found %s", e.Describe())
	}
	finite, orInf := strings.CutSuffix(interval, " or inf")
	if orInf && math.IsInf(number, 1) {
		return number, nil
	}
	lowText, highText, _ := strings.Cut(finite[1:len(finite)-1], ", ")
	low, _ := strconv.ParseFloat(lowText, 64)
	high, _ := strconv.ParseFloat(highText, 64)
	if !(number > low || number == low && interval[0] == '[') || !(number <= high) {
		return 0, e.Place.Errorf("%v is outside the allowed range, %s", e.Value, interval)
	}
	return number, nil
}
