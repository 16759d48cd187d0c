// Package report writes an experiment's results as one self-contained HTML
// page, which runs no script and loads nothing.
package report

import (
	"bytes"
	_ "embed" // for the template
	"encoding/base64"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/label"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/stats"
)

// A Figure is a plot with its caption.
type Figure struct {
	Caption string
	Drawing interface{ SVG() ([]byte, error) }
}

// A Verdict is the outcome of one claim.
type Verdict struct {
	// Says is the claim in words.
	Says    string        `json:"says"`
	Outcome stats.Outcome `json:"outcome"`
	// Detail gives the numbers behind the outcome.
	Detail string `json:"detail"`
}

// A Picture is the original image or a reconstruction of it.
type Picture struct {
	Caption string
	PNG     []byte
	// Original starts a new row.
	Original bool
}

// A Table is rows of text, each as long as its header. Columns of numbers are aligned to the right.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
	// Strong is nil, or says of each cell of Rows whether it is in bold.
	Strong [][]bool
	// Labels says that Header and Rows hold labels, and not plain text.
	Labels bool
	// Notes explain the marks in the cells.
	Notes []string
}

// number matches a cell of figures: "−17.3", "1e-3", "9 of 10", "2 ± 1 dB".
var number = regexp.MustCompile(`^(?:[-+−±×%.,/()\[\] \de∞†‡–^]|Inf|NaN|of|to|dB|s$)+$`)

// Numeric says of each column whether all that it holds is numbers, apart from cells that are blank or a dash.
func (t Table) Numeric() []bool {
	numeric := make([]bool, len(t.Header))
	for column := range numeric {
		filled := list.Filter(t.Rows, func(row []string) bool { return strings.Trim(row[column], " -–—") != "" })
		numeric[column] = filled != nil && !slices.ContainsFunc(filled, func(row []string) bool { return !number.MatchString(label.Plain(row[column])) })
	}
	return numeric
}

// A Page is the report of one experiment. The title, the remarks, the claims and
// the captions of figures and pictures are labels, in which $…$ is mathematics.
// All else is plain text. A section with nothing in it is left out.
type Page struct {
	// Name is the experiment's name, and its heading when Title is empty.
	Name, Title, Summary string
	// Remarks and Notes are what a reader must know before trusting the curves and the results.
	Remarks, Notes []string
	// Command reproduces the experiment.
	Command  string
	Figures  []Figure
	Verdicts []Verdict
	Results  []Table
	// Pictures holds each original, followed by its reconstructions.
	Pictures []Picture
	Settings []Table
}

//go:embed page.html
var source string

var layout = template.Must(template.New("page").Funcs(template.FuncMap{
	"dataURL": dataURL,
	"label":   label.HTML,
	"plain":   label.Plain,
}).Parse(source))

// Render returns the page as UTF-8 HTML.
func (p Page) Render() ([]byte, error) {
	var html bytes.Buffer
	if err := layout.Execute(&html, p); err != nil {
		return nil, fmt.Errorf("report of %s: %w", p.Name, err)
	}
	return bytes.ToValidUTF8(html.Bytes(), []byte("\uFFFD")), nil
}

// dataURL embeds a file. An SVG shown this way is a document of its own, so
// its ids and styles cannot meet those of the page or of another figure.
func dataURL(mediaType string, data []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data))
}
