package arrayio

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// readTable reads delimited text. It finds the layout of the rows, sets aside
// the lines above the first such row, reads the rest strictly, and then looks
// for row and column numbers among the values.
func (r *request) readTable(text string) (*Array, error) {
	l, err := detectLayout(text, r.Want)
	if err != nil {
		return nil, err
	}
	h, rows, err := readHeading(text, l)
	if err != nil {
		return nil, err
	}
	if err := r.reserve(2 * 8 * float64(l.mostValues(rows.rest))); err != nil { // Both decimal marks may be tried.
		return nil, err
	}
	t, err := readEitherMark(rows, l)
	if err != nil {
		return nil, err
	}
	t.Notes = append(h.notes, t.Notes...)
	if l.delimiter == ',' && t.integers == len(t.Data) && splitDecimal.MatchString(rows.rest[:min(len(rows.rest), 1<<16)]) {
		t.notef("read every comma as a delimiter, though some look like decimal commas; if they are, separate the columns with semicolons")
	}
	if t.Names = h.columns; r.Points && h.numeric == 0 && (t.Cols == 2 || t.Names != nil && !h.index) {
		return &t.Array, nil
	}
	if err := t.dropColumnNumbers(h); err != nil {
		return nil, err
	}
	if err := t.dropRowNumbers(h, r.Want); err != nil {
		return nil, err
	}
	return &t.Array, nil
}

// splitDecimal matches "1,05" and "-0,5", which no program writes for two integers.
var splitDecimal = regexp.MustCompile(`(^|[\s,])-0,[1-9]|,0\d`)

// table is the body of a delimited file, with what its spelling gives away.
type table struct {
	Array
	layout    layout
	firstLine int
	// Cells spelt as integers: in the first row, in the first column, and in all.
	integersInRow, integersInColumn, integers int
	// grouped is the first cell with a separator of thousands.
	grouped numberedLine
}

// readEitherMark reads the rows with whichever decimal mark suits them all.
func readEitherMark(rows lineScanner, l layout) (*table, error) {
	point, pointErr := readRows(rows, l, '.')
	if pointErr == nil && !strings.Contains(point.grouped.text, ",") {
		if l.delimiter == ';' && point.integers < len(point.Data) {
			// Semicolons suggest a country where 1.234 is a whole number.
			if _, err := readRows(rows, l, ','); err == nil && strings.Contains(rows.rest, ".") {
				point.notef("read points as decimal marks, though each has three digits after it and could separate thousands")
			}
		}
		return point, nil
	}
	comma, commaErr := readRows(rows, l, ',')
	switch byPoint, byComma := pointErr == nil, commaErr == nil; {
	case byPoint && !byComma:
		return point, nil
	case !byComma && len(comma.Data) > len(point.Data): // The reading that got further knows the real fault.
		return nil, commaErr
	case !byComma:
		return nil, pointErr
	case byPoint && l.delimiter != ';':
		return nil, fmt.Errorf("line %d: the comma in %s could be a decimal mark or separate thousands; write numbers like 1234.5",
			point.grouped.number, quote(point.grouped.text))
	}
	comma.notef("read commas as decimal marks")
	return comma, nil
}

var summaryLabel = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|mean|average)\b`)

// readRows reads every remaining line. With an error, it returns what it had read.
func readRows(rows lineScanner, l layout, mark byte) (*table, error) {
	t := &table{Array: Array{Cols: l.width}, layout: l}
	t.Data = make([]float64, 0, l.mostValues(rows.rest))
	var cells []string
	var gaps, pendingGaps int
	for rows.next() {
		if cells = splitCells(cells[:0], rows.line, l.delimiter); len(cells) == 0 {
			if l.isEmptyValue(rows.line) {
				return t, fmt.Errorf("line %d: %w", rows.number, cellError(""))
			}
			pendingGaps++
			continue
		}
		gaps, pendingGaps = gaps+pendingGaps, 0
		t.firstLine = cmp.Or(t.firstLine, rows.number)
		if err := t.addRow(cells, mark, rows.number); err != nil {
			return t, err
		}
	}
	if rows.comments > 0 {
		t.notef("skipped %s", counted(rows.comments, "comment"))
	}
	if gaps > 0 {
		t.notef("skipped %s among the numbers", counted(gaps, "empty row"))
	}
	if l.labelled {
		t.notef("skipped the labels in column %d", l.first())
	}
	if l.remarks {
		t.notef("skipped the text after column %d", l.first()+l.width)
	}
	if t.grouped.text != "" {
		t.notef("line %d: read %s as having a separator of thousands", t.grouped.number, quote(t.grouped.text))
	}
	return t, nil
}

func (t *table) addRow(cells []string, mark byte, line int) error {
	l := t.layout
	for l.remarks && len(cells) > l.first()+l.width && !isNumber(cells[len(cells)-1]) {
		cells = cells[:len(cells)-1]
	}
	for i, cell := range cells {
		switch {
		case i < l.margin && cell != "":
			return fmt.Errorf("line %d, column %d: found %s where line %d has an empty cell; fill that in, or remove this", line, i+1, quote(cell), t.firstLine)
		case i == l.margin && l.labelled && (isNumber(cell) || summaryLabel.MatchString(cell)):
			return fmt.Errorf("line %d: %s is not a label like those of the other rows; correct it or, if the line is not data, start it with #", line, quote(cell))
		case i < l.first():
			continue
		}
		v, separator, ok := parseNumber(cell, mark)
		if !ok || !finite(v) {
			return fmt.Errorf("line %d, column %d: %w", line, i+1, cellError(cell))
		}
		if separator != 0 && t.grouped.text == "" {
			t.grouped = numberedLine{line, cell}
		}
		if isInteger(cell) {
			t.integers++
			if t.Rows == 0 {
				t.integersInRow++
			}
			if i == l.first() {
				t.integersInColumn++
			}
		}
		t.Data = append(t.Data, v)
	}
	if got := len(cells) - l.first(); got != l.width {
		return raggedError(line, max(got, 0), l.width)
	}
	t.Rows++
	return nil
}

func raggedError(line, got, want int) error {
	return fmt.Errorf("line %d has %s, but other rows have %d; correct it or, if it is not data, start it with #", line, counted(got, "value"), want)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func encodeTable(a *Array, delimiter byte) ([]byte, error) {
	data, err := a.Dense()
	if err != nil {
		return nil, err
	}
	var out []byte
	for row := range slices.Chunk(data, a.Cols) {
		for _, v := range row {
			out = append(appendNumber(out, v), delimiter)
		}
		out[len(out)-1] = '\n'
	}
	return out, nil
}
