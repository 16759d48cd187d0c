package arrayio

import (
	"cmp"
	"slices"
	"strings"

	"github.com/warmstart/warmstart/experiments/internal/list"
)

// layout is where the numbers stand in a row of delimited text.
type layout struct {
	delimiter byte
	margin    int  // empty cells on the left
	labelled  bool // a word comes before the numbers
	width     int  // numbers
	remarks   bool // words come after the numbers
}

// first is the position of a row's first number.
func (l layout) first() int {
	if l.labelled {
		return l.margin + 1
	}
	return l.margin
}

// mostValues bounds how many values text holds. Each takes two bytes or more.
func (l layout) mostValues(text string) int {
	return min((strings.Count(text, "\n")+1)*l.width, len(text)/2+1)
}

// isEmptyValue reports whether line is how pandas writes NaN in a single column.
func (l layout) isEmptyValue(line string) bool { return l.width == 1 && trimBlanks(line) == `""` }

// delimiters is in order of preference. The comma comes late because it is
// also a decimal mark.
const delimiters = ";\t|, \n"

// layoutOf returns the layout of line, if it is a row of numbers when split so.
func layoutOf(line string, delimiter byte) (layout, bool) {
	if !strings.Contains(line, string(delimiter)) && delimiter != ' ' && delimiter != noDelimiter {
		return layout{}, false
	}
	cells := splitCells(nil, line, delimiter)
	l := layout{delimiter: delimiter, margin: slices.IndexFunc(cells, func(c string) bool { return c != "" })}
	if l.margin < 0 || len(cells)-l.margin < 2 && isBlank(delimiter) { // Stray blanks make no columns.
		return layout{}, false
	}
	l.labelled = isWord(cells[l.margin])
	// After a space, a word is more likely a unit, which would change the value.
	for delimiter != ' ' && len(cells) > l.first() && isWord(cells[len(cells)-1]) {
		cells, l.remarks = cells[:len(cells)-1], true
	}
	l.width = len(cells) - l.first()
	return l, l.width > 0 && !slices.ContainsFunc(cells[l.first():], func(c string) bool { return !isNumber(c) })
}

type numberedLine struct {
	number int
	text   string
}

// sampleLines returns enough of the first lines to outnumber any header.
func sampleLines(text string) []numberedLine {
	var sample []numberedLine
	size := 0
	for s := (lineScanner{rest: text}); len(sample) < 1000 && (size < 1<<20 || len(sample) < 5) && s.next(); {
		if trimBlanks(s.line) != "" {
			sample = append(sample, numberedLine{s.number, s.line})
			size += len(s.line)
		}
	}
	return sample
}

// detectLayout returns the layout that most of the first lines have.
func detectLayout(text string, want Want) layout {
	sample := sampleLines(text)
	if len(sample) == 0 {
		failf("the file holds no numbers")
	}
	votes := make(map[layout]int)
	var seen []layout
	for _, delimiter := range []byte(delimiters) {
		for _, line := range sample {
			l, ok := layoutOf(line.text, delimiter)
			if !ok {
				continue
			}
			if votes[l] == 0 {
				seen = append(seen, l)
			}
			// Rows of bare numbers count for more: "Run 12" and ",0,1,2" may be headers.
			if votes[l]++; !l.labelled && !l.remarks && (l.margin != 1 || !spellsCount(splitCells(nil, line.text, delimiter)[1:])) {
				votes[l] += 3
			}
		}
	}
	if len(seen) == 0 {
		failWithoutRows(sample[len(sample)-1])
	}
	best := slices.MaxFunc(seen, func(a, b layout) int { return cmp.Compare(votes[a], votes[b]) })
	if votes[best] == 1 && best.width == 1 {
		failf("the file holds no numbers, only text")
	}
	if best == twoColumns && votes[best] == votes[oneColumn] {
		return settleComma(sample, want)
	}
	return best
}

var (
	oneColumn  = layout{delimiter: noDelimiter, width: 1}
	twoColumns = layout{delimiter: ',', width: 2}
)

// settleComma decides whether lines such as "3,25" hold one number or two.
func settleComma(sample []numberedLine, want Want) layout {
	var rows []numberedLine
	var firsts []float64
	for _, line := range sample {
		cells := splitCells(nil, line.text, ',')
		switch l, ok := layoutOf(line.text, ','); {
		case ok && l == twoColumns && splitDecimal.MatchString(line.text):
			return oneColumn
		case ok && l == twoColumns:
			v, _, _ := parseNumber(cells[0], '.')
			rows, firsts = append(rows, line), append(firsts, v)
		case len(rows) == 0 && len(cells) == 2 && !strings.Contains(line.text, ", "): // a header of two names
			return twoColumns
		}
	}
	if want == Matrix {
		return twoColumns
	}
	if want != Vector || len(rows) == 1 || counts(firsts) {
		failf("line %d: %s could be one number or two; write decimal points, or put a space after a comma between columns",
			rows[0].number, quote(rows[0].text))
	}
	return oneColumn
}

// counts reports whether values run 0, 1, 2… or 1, 2, 3….
func counts[T int | float64](values []T) bool {
	for i, v := range values {
		if v != values[0]+T(i) {
			return false
		}
	}
	return len(values) > 0 && (values[0] == 0 || values[0] == 1)
}

// spellsCount is counts for cells, which must be spelt as integers.
func spellsCount(cells []string) bool {
	return !slices.ContainsFunc(cells, func(c string) bool { return !isInteger(c) }) && counts(list.Map(cells, wholeNumber))
}

// failWithoutRows says why no delimiter makes line a row of numbers.
func failWithoutRows(line numberedLine) {
	at := slices.IndexFunc([]byte(delimiters), func(d byte) bool { return strings.Contains(trimBlanks(line.text)+"\n", string(d)) })
	cells := splitCells(nil, line.text, delimiters[at])
	for i, cell := range cells {
		if isLabel := i == 0 && len(cells) > 1 && isWord(cell); !isLabel && !isNumber(cell) && strings.ContainsAny(line.text, "0123456789") {
			failf("found no row of numbers: line %d, column %d: %w", line.number, i+1, cellError(cell))
		}
	}
	failf("the file holds no numbers")
}
