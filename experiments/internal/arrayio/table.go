package arrayio

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// readTable reads delimited text. It finds the layout of the rows, sets aside
// the lines above the first such row, reads the rest strictly, and then looks
// for row and column numbers among the values.
func (r *request) readTable(text string) *Array {
	l := detectLayout(text, r.Want)
	h, rows := readHeading(text, l)
	r.reserve(2 * 8 * float64(l.mostValues(rows.rest))) // Both decimal marks may be tried.
	t := readEitherMark(rows, l)
	t.notes = append(h.notes, t.notes...)
	if l.delimiter == ',' && t.integers == len(t.Data) && splitDecimal.MatchString(rows.rest[:min(len(rows.rest), 1<<16)]) {
		t.notef("read every comma as a delimiter, though some look like decimal commas; if they are, separate the columns with semicolons")
	}
	t.Names = h.columns
	if points := r.Points && h.numeric == 0 && (t.Cols == 2 || t.Names != nil && !h.index); !points {
		t.dropColumnNumbers(h)
		t.dropRowNumbers(h, r.Want)
	}
	return &t.Array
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
func readEitherMark(rows lineScanner, l layout) *table {
	point, pointErr := readRows(rows, l, '.')
	if pointErr == nil && !strings.Contains(point.grouped.text, ",") {
		if l.delimiter == ';' && point.integers < len(point.Data) {
			// Semicolons suggest a country where 1.234 is a whole number.
			if _, err := readRows(rows, l, ','); err == nil && strings.Contains(rows.rest, ".") {
				point.notef("read points as decimal marks, though each has three digits after it and could separate thousands")
			}
		}
		return point
	}
	comma, commaErr := readRows(rows, l, ',')
	switch byPoint, byComma := pointErr == nil, commaErr == nil; {
	case byPoint && !byComma:
		return point
	case !byComma && len(comma.Data) > len(point.Data): // The reading that got further knows the real fault.
		must(commaErr)
	case !byComma:
		must(pointErr)
	case byPoint && l.delimiter != ';':
		failf("line %d: the comma in %s could be a decimal mark or separate thousands; write numbers like 1234.5",
			point.grouped.number, quote(point.grouped.text))
	}
	comma.notef("read commas as decimal marks")
	return comma
}

var summaryLabel = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|mean|average)\b`)

// readRows reads every remaining line. With an error, it returns what it had read.
func readRows(rows lineScanner, l layout, mark byte) (*table, error) {
	t := &table{Array: Array{Cols: l.width}, layout: l}
	t.Data = make([]float64, 0, l.mostValues(rows.rest))
	return t, try(func() { t.addRows(rows, mark) })
}

func (t *table) addRows(rows lineScanner, mark byte) {
	l := t.layout
	var cells []string
	var gaps, pendingGaps int
	for rows.next() {
		if cells = splitCells(cells[:0], rows.line, l.delimiter); len(cells) == 0 {
			if l.isEmptyValue(rows.line) {
				failf("line %d: %w", rows.number, cellError(""))
			}
			pendingGaps++
			continue
		}
		gaps, pendingGaps = gaps+pendingGaps, 0
		t.firstLine = cmp.Or(t.firstLine, rows.number)
		t.addRow(cells, mark, rows.number)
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
}

func (t *table) addRow(cells []string, mark byte, line int) {
	l := t.layout
	for l.remarks && len(cells) > l.first()+l.width && !isNumber(cells[len(cells)-1]) {
		cells = cells[:len(cells)-1]
	}
	for i, cell := range cells {
		switch {
		case i < l.margin && cell != "":
			failf("line %d, column %d: found %s where line %d has an empty cell; fill that in, or remove this", line, i+1, quote(cell), t.firstLine)
		case i == l.margin && l.labelled && (isNumber(cell) || summaryLabel.MatchString(cell)):
			failf("line %d: %s is not a label like those of the other rows; correct it or, if the line is not data, start it with #", line, quote(cell))
		case i < l.first():
			continue
		}
		v, separator, ok := parseNumber(cell, mark)
		if !ok || !finite(v) {
			failf("line %d, column %d: %w", line, i+1, cellError(cell))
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
	must(l.checkWidth(cells, line))
	t.Rows++
}

func (l layout) checkWidth(cells []string, line int) error {
	if got := max(len(cells)-l.first(), 0); got != l.width {
		return fmt.Errorf("line %d has %s, but other rows have %d; correct it or, if it is not data, start it with #", line, counted(got, "value"), l.width)
	}
	return nil
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
