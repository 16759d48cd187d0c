// Package label reads the titles and labels of a spec, in which $…$ is
// mathematics, and writes them as HTML and LaTeX. Both are written from the
// parsed formula and never from its source, so a label cannot inject markup or
// commands. A formula that cannot be parsed is shown as text.
package label

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// dollars matches an escaped sign, or a pair with the digit that follows it.
	dollars = regexp.MustCompile(`\\\$|\$((?:\\.|[^\\$])+)\$(\d?)`)
	// prices matches a pair that holds no TeX, and whose second sign leads rather than ends.
	prices = regexp.MustCompile(`^\$[^\\^_]*( \$|\$\d)$`)
)

// A Piece is plain text, or a formula with its source in Text.
type Piece struct {
	Text    string
	Formula *Node
}

// Parse separates the formulas of s from the rest. A formula lies between two
// dollar signs. A sign that stands alone or after a backslash is text, and so are
// those of prices, as in "$5 to $10". The error describes the first faulty
// formula, which is returned as text.
func Parse(s string) (pieces []Piece, firstErr error) {
	for {
		m := dollars.FindStringSubmatchIndex(s)
		switch {
		case m == nil:
			return append(pieces, Piece{Text: s}), firstErr
		case m[2] < 0:
			pieces, s = append(pieces, Piece{Text: s[:m[0]] + "$"}), s[m[1]:]
		case prices.MatchString(s[m[0]:m[1]]):
			pieces, s = append(pieces, Piece{Text: s[:m[2]]}), s[m[2]:]
		default:
			source := s[m[0]:m[4]]
			formula, err := parseFormula(s[m[2]:m[3]])
			if err != nil {
				firstErr = cmp.Or(firstErr, fmt.Errorf(`the formula %s: %w (a plain dollar sign is \$)`, source, err))
			}
			pieces, s = append(pieces, Piece{Text: s[:m[0]]}, Piece{source, formula}), s[m[4]:]
		}
	}
}

// Literal returns the label that is shown as s, with no formula in it.
func Literal(s string) string { return strings.ReplaceAll(s, "$", `\$`) }

// Plain returns a label for a place that takes no markup, such as a page's title.
func Plain(s string) string { return convert(s, func(text string) string { return text }, Node.plain) }

func (n Node) plain() string {
	text, signs := n.Text, map[Kind][3]string{Scripts: {"", "_", "^"}, Fraction: {"", "/"}, Root: {"√"}}[n.Kind]
	for i, arg := range n.Args {
		if !arg.IsEmpty() {
			text += signs[min(i, 2)] + arg.plain()
		}
	}
	return text
}

// convert writes each piece of a label with the function for its kind.
func convert(s string, text func(string) string, formula func(Node) string) string {
	var out strings.Builder
	pieces, _ := Parse(s)
	for _, p := range pieces {
		if p.Formula == nil {
			out.WriteString(text(p.Text))
		} else {
			out.WriteString(formula(*p.Formula))
		}
	}
	return out.String()
}

// Numbers returns a label for each value, to so many significant digits. They
// share one notation: if any value needs a power of ten, all are given one.
func Numbers(digits int, values ...float64) []string {
	powers := slices.ContainsFunc(values, func(v float64) bool {
		return v != 0 && !math.IsInf(v, 0) && (math.Abs(v) < 0.9999e-3 || math.Abs(v) >= 1e6)
	})
	labels := make([]string, len(values))
	for i, v := range values {
		switch {
		case v == 0:
			labels[i] = "0"
		case math.IsInf(v, 0):
			labels[i] = "∞"
		case powers && !math.IsNaN(v):
			mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', digits-1, 64), "e")
			power, _ := strconv.Atoi(exponent)
			mantissa = strings.TrimRight(strings.TrimRight(mantissa, "0"), ".")
			labels[i] = "$" + strings.TrimPrefix(fmt.Sprintf(`%s{\times}10^{%d}$`, mantissa, power), `1{\times}`)
		case math.Abs(v) >= 100: // which keeps all of its whole digits
			labels[i] = strconv.FormatFloat(math.Abs(v), 'g', max(digits, 1+int(math.Log10(math.Abs(v)+0.5))), 64)
		default:
			labels[i] = strconv.FormatFloat(math.Abs(v), 'g', digits, 64)
		}
		if v < 0 {
			labels[i] = "−" + labels[i]
		}
	}
	return labels
}
