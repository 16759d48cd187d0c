package config

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// A struct's tags make it a table's schema. The TOML library's own decoder
// cannot serve, since it can neither merge tables nor name places.
//
//	json:"key"     the key, which is also its name in JSON output
//	in:"(0, 1]"    the interval that a number must lie in; it may be followed by " or inf"
//	of:"a b"       the words that text may be, in any letter case
//
// A field that is a map[string]any is an open table, whose keys are the user's own. They go
// by dotted names, such as "parameters.step"; see Table.Spread.
//
// Package spec reads two more tags.
//
//	path:""        the value is a path, or a list of them
//	idle:""        the value decides no run's numbers

// Field is one key of a struct.
type Field struct {
	Key string
	Tag reflect.StructTag
	// Value is the field's own, in its own type, except that infinity is the text "inf".
	Value any
	// Omitted says that the tag leaves this value out of JSON.
	Omitted bool
}

type schemaField struct {
	key      string
	tag      reflect.StructTag
	index    []int
	optional bool
}

var openType = reflect.TypeFor[map[string]any]()

var schemas sync.Map // of each struct type, since a sweep decodes thousands of tables

func schemaOf(t reflect.Type) []schemaField {
	if known, ok := schemas.Load(t); ok {
		return known.([]schemaField)
	}
	var fields []schemaField
	for _, f := range reflect.VisibleFields(t) {
		if key, _, optional := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
			fields = append(fields, schemaField{key, f.Tag, f.Index, optional})
		}
	}
	schemas.Store(t, fields)
	return fields
}

// Keys lists the keys of the struct that v points to.
func Keys(v any) []string {
	return list.Map(schemaOf(reflect.TypeOf(v).Elem()), func(f schemaField) string { return f.key })
}

// Fields is the content of a struct, in its order.
type Fields []Field

// FieldsOf returns the content of the struct that v points to.
func FieldsOf(v any) Fields {
	s := reflect.ValueOf(v).Elem()
	schema := schemaOf(s.Type())
	fields := make(Fields, 0, len(schema)+2) // with room for a caller's own
	for _, f := range schema {
		value := s.FieldByIndex(f.index)
		if value.Type() == openType {
			open := value.Interface().(map[string]any)
			for _, key := range slices.Sorted(maps.Keys(open)) {
				fields = append(fields, Field{Key: f.key + "." + key, Value: open[key]})
			}
			continue
		}
		omitted := f.optional && isEmpty(value)
		if value.Kind() == reflect.Pointer && !value.IsNil() {
			value = value.Elem()
		}
		if value.CanFloat() && math.IsInf(value.Float(), 1) {
			value = reflect.ValueOf("inf") // JSON has no such number, and Number reads the text too
		}
		fields = append(fields, Field{f.key, f.tag, value.Interface(), omitted})
	}
	return fields
}

// Get returns the field of a key.
func (fields Fields) Get(key string) (Field, bool) {
	f := list.Find(fields, func(f Field) bool { return f.Key == key })
	return f, f.Key != ""
}

// With returns a copy in which the key has that value, and is Omitted if that is zero. A new key comes last.
func (fields Fields) With(key string, value any) Fields {
	field := Field{Key: key, Value: value, Omitted: isEmpty(reflect.ValueOf(value))}
	if i := slices.IndexFunc(fields, func(f Field) bool { return f.Key == key }); i >= 0 {
		return slices.Concat(fields[:i], Fields{field}, fields[i+1:])
	}
	return append(slices.Clip(fields), field)
}

// Without returns a copy that lacks the given keys.
func (fields Fields) Without(keys ...string) Fields {
	return list.Filter(fields, func(f Field) bool { return !slices.Contains(keys, f.Key) })
}

// Present returns a copy that lacks the fields that are Omitted.
func (fields Fields) Present() Fields {
	return list.Filter(fields, func(f Field) bool { return !f.Omitted })
}

func isEmpty(v reflect.Value) bool { return v.IsZero() || v.Kind() == reflect.Slice && v.Len() == 0 }

// MarshalJSON writes the fields as their struct would be written.
func (fields Fields) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 128), '{')
	for _, f := range fields {
		if f.Omitted {
			continue
		}
		value, err := json.Marshal(f.Value)
		if err != nil {
			return nil, err
		}
		if len(text) > 1 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(f.Key) // text cannot fail
		text = append(append(append(text, key...), ':'), value...)
	}
	return append(text, '}'), nil
}
