package config

import (
	"fmt"
	"strings"
	"testing"
)

type sample struct {
	Count  int            `json:"count" in:"[1, 10]"`
	Share  *float64       `json:"share,omitzero" in:"(0, 1]"`
	Word   string         `json:"word,omitzero" of:"first second"`
	Text   string         `json:"text,omitzero"`
	Yes    bool           `json:"yes,omitzero"`
	Pairs  [][]float64    `json:"pairs,omitempty" in:"[-1, 1]"`
	Extras map[string]any `json:"extras"`
}

// decoded returns the JSON of the sample that a file describes, or its error.
func decoded(text string) string {
	top, _, err := Parse([]byte(text), "f.toml")
	if err != nil {
		return err.Error()
	}
	s := sample{Count: 3}
	top, _ = Entry{Value: top}.Spread("extras").Table()
	if err := top.Decode(&s); err != nil {
		return err.Error()
	}
	out, _ := FieldsOf(&s).MarshalJSON()
	return string(out)
}

func TestDecode(t *testing.T) {
	for text, want := range map[string]string{
		"": `{"count":3}`,
		"\ufeffCOUNT = 1e1\nShare = 1\nword = 'Second'\nyes = 'true'": `{"count":10,"share":1,"word":"second","yes":true}`,
		"pairs = [-1, [0, '.5']]\ntext = 7":                           `{"count":3,"text":"7","pairs":[[-1],[0,0.5]]}`,
		`extras = { 'b"' = 1, a.c = [true] }`:                         `{"count":3,"extras.a.c":[true],"extras.b\"":1}`,

		"count = 2.5":              "f.toml: count: want a whole number",
		"share = 0":                "f.toml: share: 0 is outside the allowed range, (0, 1]",
		"share = nan":              "outside the allowed range",
		"pairs = [[0], [0, 2]]":    "f.toml: pairs[2][2]: 2 is outside",
		"text = 1.10":              "want text in quotes",
		`text = "\beta"`:           "use 'single quotes'",
		"yes = 1":                  "want true or false",
		"word = 'secnod'":          `did you mean "second"?`,
		"cuont = 1":                `f.toml: unknown key "cuont"; did you mean "count"?`,
		"count = 1\nCount = 2":     "are the same key",
		"extras.a = inf":           "f.toml: extras.a: want finite numbers",
		"count = 1\ncount = ":      "f.toml:2: ",
		"text = '\xff'":            "not UTF-8",
		strings.Repeat("a.", 1000): "nested beyond the limit",
	} {
		if got := decoded(text); !strings.Contains(got, want) {
			t.Errorf("%.40q gives %s, want %s", text, got, want)
		}
	}
}

func TestASettingIsTOMLOrElseText(t *testing.T) {
	for value, want := range map[string]string{
		"3": "int 3", "1.10": "string 1.10", "true": "bool true", "bm3d": "string bm3d", `"a b"`: "string a b", "[1, 'x']": "[]interface {} [1 x]",
	} {
		e, err := Setting{"--set", "key", value}.Entry()
		if got := fmt.Sprintf("%T %[1]v", e.Plain()); err != nil || got != want {
			t.Errorf("%s gives %s (%v), want %s", value, got, err, want)
		}
	}
}

func TestAChoiceIsListedOnce(t *testing.T) {
	if err := Unknown("key", "tolerance", []string{"seed", "title", "seed"}); !strings.HasSuffix(err.Error(), "are seed, title") {
		t.Error(err)
	}
}

func TestAnErrorGetsOnePlace(t *testing.T) {
	inner := Place{"f.toml", "a.b"}.Errorf("bad")
	if got := (Place{"f.toml", "a"}).Wrap(inner).Error(); got != "f.toml: a.b: bad" {
		t.Error(got)
	}
}
