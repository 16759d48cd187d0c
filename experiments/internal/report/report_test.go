package report

import (
	"encoding/base64"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/warmstart/warmstart/stats"
)

const blankSVG = `<svg xmlns="http://www.w3.org/2000/svg"/>`

type blank struct{}

func (blank) SVG() ([]byte, error) { return []byte(blankSVG), nil }

// filled returns a page with the text in each of its fields.
func filled(text string) Page {
	table := Table{Caption: text, Header: []string{text}, Rows: [][]string{{text}}, Labels: true, Notes: []string{text}}
	return Page{
		Name: text, Title: text, Summary: text, Command: text, Remarks: []string{text},
		Figures:  []Figure{{text, blank{}}},
		Verdicts: []Verdict{{text, stats.Outcome(text), text}},
		Results:  []Table{table},
		Pictures: []Picture{{Caption: text, PNG: []byte("\x89PNG\xff\xfe\xfb")}},
		Settings: []Table{table},
	}
}

func render(t *testing.T, p Page) string {
	t.Helper()
	page, err := p.Render()
	if err != nil {
		t.Fatal(err)
	}
	if !utf8.Valid(page) {
		t.Error("the page is not UTF-8")
	}
	return string(page)
}

// matches returns the pattern's first group, wherever it occurs.
func matches(pattern, page string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(page, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

func TestUsersTextStaysText(t *testing.T) {
	const word = "PLACEHOLDER"
	plain := render(t, filled(word))
	for _, text := range []string{`<b>&"=1+1`, `</title><script>f('κ')</script>`, `" onload="f()`, "{{.Name}} &amp;"} {
		page := render(t, filled(text))
		for _, c := range []string{"<", ">", `"`} {
			if strings.Count(page, c) != strings.Count(plain, c) {
				t.Errorf("%q added a %s to the markup", text, c)
			}
		}
		if html.UnescapeString(page) != strings.ReplaceAll(html.UnescapeString(plain), word, text) {
			t.Errorf("%q does not read as it was written", text)
		}
	}
	render(t, filled("\xff\x00"))
}

func TestOnlyLabelsHoldMathematics(t *testing.T) {
	const text = `$\ell_1$`
	rows := [][]string{{text}}
	labels := render(t, Page{Title: text, Remarks: rows[0], Results: []Table{{Header: rows[0], Rows: rows, Labels: true}}, Pictures: []Picture{{Caption: text}}})
	if strings.Count(labels, "<math>") != 5 || strings.Contains(labels, text) {
		t.Errorf("the labels are not all shown as mathematics:\n%s", labels)
	}
	if page := render(t, Page{Summary: text, Command: text, Settings: []Table{{Header: []string{"key"}, Rows: rows}}}); strings.Count(page, text) != 3 {
		t.Errorf("plain text is not shown as written:\n%s", page)
	}
}

func TestPageIsSelfContained(t *testing.T) {
	p := filled("text")
	page := render(t, p)
	var links []string
	for _, link := range matches(`(?:src|href)="([^"]*)"`, page) {
		links = append(links, html.UnescapeString(link))
	}
	want := []string{
		"data:,", // the icon, which a browser would otherwise ask for
		"data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(blankSVG)),
		"data:image/png;base64," + base64.StdEncoding.EncodeToString(p.Pictures[0].PNG),
	}
	if !slices.Equal(links, want) {
		t.Errorf("the page refers to %q, want %q", links, want)
	}
	if loads := matches(`(<script|url\(|@import)`, page); loads != nil {
		t.Errorf("the page has %q", loads)
	}
	if !strings.Contains(page, `"Content-Security-Policy" content="default-src 'none'; img-src data:;`) {
		t.Error("no policy forbids loading")
	}
}

func TestEmptySectionsAreLeftOut(t *testing.T) {
	headerOnly := Table{Caption: "none", Header: []string{"key"}}
	for want, p := range map[string]Page{
		"":                 {Name: "fig1", Settings: []Table{headerOnly}},
		"Claims Reproduce": {Verdicts: []Verdict{{Outcome: "holds"}}, Command: "warmstart fig1"},
		"Figures Claims Results Reconstructions Settings Reproduce": filled("text"),
	} {
		if got := strings.Join(matches(`<h2>(.*)</h2>`, render(t, p)), " "); got != want {
			t.Errorf("the sections are %q, want %q", got, want)
		}
	}
}

func TestNameStandsInForTitle(t *testing.T) {
	if got := matches(`<h1>(.*)</h1>`, render(t, Page{Name: "fig1"})); !slices.Equal(got, []string{"fig1"}) {
		t.Errorf("the heading is %q", got)
	}
}

func TestNumericColumns(t *testing.T) {
	table := Table{Header: []string{"curve", "dB", "alive", "setting", "image", "note"}, Rows: [][]string{
		{"vamp", "−17.3 ± 0.1", "10/10", "1024", "5.3.01.tiff", "3 runs broke down at t = 4"},
		{"amp", "—", "0 of 10", "bm3d", "", ""},
	}}
	if got, want := table.Numeric(), []bool{false, true, true, false, false, false}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if page := render(t, Page{Results: []Table{table}}); !strings.Contains(page, `<td class="number">10/10</td>`) {
		t.Error("a number is not set as one")
	}
}
