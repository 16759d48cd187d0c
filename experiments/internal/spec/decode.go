package spec

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The structs of a spec are filled by their tags. The TOML library's own
// decoder cannot be used, since it can neither merge tables nor name places.
//
//	json:"key"     the key, which is also its name in JSON output
//	in:"(0, 1]"    the interval that a number must lie in
//	of:"a b"       the words that text may be, in any letter case

// keysOf lists the keys of the struct that v points to.
func keysOf(v any) []string {
	var keys []string
	for _, field := range reflect.VisibleFields(reflect.TypeOf(v).Elem()) {
		if key := keyOf(field); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

func keyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return strings.TrimPrefix(key, "-")
}

// decode sets the fields of the struct that dst points to from the keys that t
// has, and leaves the others. A key that is not allowed is an error.
func (t table) decode(dst any, allowed []string) error {
	if err := t.checkKeys(allowed); err != nil {
		return err
	}
	v := reflect.ValueOf(dst).Elem()
	for _, field := range reflect.VisibleFields(v.Type()) {
		if e, ok := t[keyOf(field)]; ok {
			if err := e.decode(v.FieldByIndex(field.Index), field.Tag); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e entry) decode(dst reflect.Value, tag reflect.StructTag) error {
	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return e.decode(dst.Elem(), tag)
	case reflect.Slice:
		items := e.list()
		dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
		for i, item := range items {
			if err := item.decode(dst.Index(i), tag); err != nil {
				return err
			}
		}
	case reflect.String:
		text, err := e.text(strings.Fields(tag.Get("of")))
		dst.SetString(text)
		return err
	case reflect.Bool:
		yes, ok := e.value.(bool)
		if word := e.word(); word == "true" || word == "false" {
			yes, ok = word == "true", true
		}
		if !ok {
			return e.place.errorf("want true or false, but found %s", e.describe())
		}
		dst.SetBool(yes)
	case reflect.Float64:
		number, err := e.number(tag.Get("in"))
		dst.SetFloat(number)
		return err
	case reflect.Int:
		number, err := e.number(tag.Get("in"))
		if err == nil && number != math.Trunc(number) {
			return e.place.errorf("want a whole number, but found %s", e.describe())
		}
		dst.SetInt(int64(number))
		return err
	}
	return nil // a table, which the caller decodes
}

func (e entry) text(choices []string) (string, error) {
	if _, whole := e.value.(int64); whole { // but not a float, which may have lost digits: 1.10 is 1.1
		e.value = e.describe()
	}
	text, ok := e.value.(string)
	switch {
	case !ok:
		return "", e.place.errorf("want text in quotes, but found %s", e.describe())
	case strings.ContainsFunc(text, unicode.IsControl):
		return "", e.place.errorf("%q holds a control character; to write a backslash, use 'single quotes'", text)
	case len(choices) == 0:
		return text, nil
	case !slices.Contains(choices, e.word()):
		return "", e.place.errorf("%w", unknown("value", text, choices))
	}
	return e.word(), nil
}

// number reads a finite number in an interval such as "(0, 1]".
func (e entry) number(interval string) (float64, error) {
	var number float64
	var err error
	switch v := e.value.(type) {
	case int64:
		number = float64(v)
	case float64:
		number = v
	case string:
		number, err = strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(v), "_", ""), 64)
	default:
		err = strconv.ErrSyntax
	}
	if err != nil {
		return 0, e.place.errorf("want a number, but found %s", e.describe())
	}
	lowText, highText, _ := strings.Cut(interval[1:len(interval)-1], ", ")
	low, _ := strconv.ParseFloat(lowText, 64)
	high, _ := strconv.ParseFloat(highText, 64)
	if !(number > low || number == low && interval[0] == '[') || !(number <= high) {
		return 0, e.place.errorf("%v is outside the allowed range, %s", e.value, interval)
	}
	return number, nil
}
