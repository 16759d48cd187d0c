package arrayio

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
)

// heading is what the lines above a table's numbers say.
type heading struct {
	notes []string
	lines int
	names int // in the last line
	// columns holds the last line that names every column.
	columns []string
	// index is true if that line calls the first column an index, or leaves
	// its name empty. short is true if a line has one name too few, as R writes.
	index, short bool
	// numeric is the number of a line such as ",0,1,2", which is a header only
	// if row numbers stand below its empty cell.
	numeric int
}

var (
	indexName = regexp.MustCompile(`(?i)^(|index|idx|id|row|no\.?|nr\.?|unnamed: 0)$`)
	// spoiltValue matches "about 0.5", "0.5 volts" and "O.5", but not "Sensor 1".
	spoiltValue = regexp.MustCompile(`^\S* ?[-+]?\d*[.,]\d+( ?\S+)?$`)
)

// readHeading reads up to the first row with layout l, and returns a scanner
// that yields that row next. A line that could be a faulty row is an error.
func readHeading(text string, l layout) (heading, lineScanner) {
	var h heading
	rows := lineScanner{rest: text}
	var doubt error // about the line just above the numbers
	for s := rows; s.next(); rows = s {
		found, ok := layoutOf(s.line, l.delimiter)
		if found.remarks = l.remarks; ok && found == l {
			break
		}
		cells := splitCells(nil, s.line, l.delimiter)
		if len(cells) == 0 {
			// Under a title, it is how a CSV writer leaves a row empty.
			if l.isEmptyValue(s.line) && h.lines > 0 {
				h.notes = append(h.notes, fmt.Sprintf("skipped line %d, an empty cell under the header; if a value is missing there, fill it in", s.number))
			} else if l.isEmptyValue(s.line) {
				doubt = fmt.Errorf("line %d: %w", s.number, cellError(""))
			}
			continue
		}
		if doubt = nil; l.width == 1 && len(cells) == 1 && spoiltValue.MatchString(cells[0]) {
			doubt = rowError(cells, oneColumn, s.number)
		}
		h.add(cells, l, s.number)
		const most = 3
		if h.lines++; h.lines <= most {
			h.notes = append(h.notes, fmt.Sprintf("skipped line %d as a header: %s", s.number, quote(s.line)))
		} else {
			h.notes = append(h.notes[:most], fmt.Sprintf("skipped the header's other lines, up to line %d", s.number))
		}
	}
	if h.names > l.width && l.delimiter != ' ' {
		h.notes = append(h.notes, fmt.Sprintf("the header names %d columns, but only the first %d hold numbers", h.names, l.width))
	}
	must(doubt)
	return h, rows
}

func (h *heading) add(cells []string, l layout, line int) {
	var words, others int
	for _, cell := range cells {
		if isWord(cell) || cell == "-" && slices.ContainsFunc(cells[:min(len(cells), 10)], isWord) { // "-" stands for no unit.
			words++
		} else if cell != "" {
			others++
		}
	}
	names := cells[min(l.first(), len(cells)):]
	if l.remarks {
		names = names[:min(len(names), l.width)]
	}
	full := len(names) == l.width && !slices.Contains(names[1:], "")
	short := len(names) == l.width-1 && !slices.Contains(names, "")
	switch {
	case words > others, words > 0 && words+others != l.width+l.first()-l.margin && isWord(cmp.Or(cells...)):
	case l.labelled && (spellsCount(cells) || spellsCount(cells[1:])):
	case full && indexName.MatchString(names[0]) && spellsCount(names[1:]), short && spellsCount(names):
		h.numeric = line
	default:
		must(rowError(cells, l, line))
	}
	h.names = len(names)
	if full {
		h.columns = names
	}
	h.index = h.index || full && l.width > 1 && !l.labelled && indexName.MatchString(names[0])
	h.short = h.short || short && !l.labelled
}

// rowError says what keeps cells from being a row of the layout.
func rowError(cells []string, l layout, line int) error {
	for i := l.first(); i < len(cells); i++ {
		if !isNumber(cells[i]) {
			return fmt.Errorf("line %d, column %d: %w", line, i+1, cellError(cells[i]))
		}
	}
	return cmp.Or(l.checkWidth(cells, line), fmt.Errorf("line %d starts unlike the other rows; correct it or, if it is not data, start it with #", line))
}

// longCount is the length from which 0, 1, 2… is unlikely to be data.
const longCount = 5

// dropColumnNumbers deals with a first row 0, 1, 2…, which is the header that
// pandas writes for columns that have no names.
func (t *table) dropColumnNumbers(h heading) {
	row := t.Data[:t.Cols]
	if h.columns != nil && t.Cols > 1 || t.Rows < 2 || t.integersInRow < t.Cols {
		return
	}
	standsOut := t.integers == t.Cols // No other cell is spelt as an integer.
	switch fromZero := counts(row) && row[0] == 0; {
	case fromZero && standsOut && t.Cols > 1:
		t.Data, t.Rows, t.integers, t.integersInColumn = t.Data[t.Cols:], t.Rows-1, 0, 0
		t.notef("skipped line %d as a header: it numbers the columns", t.firstLine)
	case fromZero && t.Cols >= longCount, counts(row) && standsOut && t.Cols >= longCount:
		failf("line %d could be data or the numbers of the columns; delete it (in pandas, header=False) or, if it is data, write its first value as %v.0", t.firstLine, row[0])
	case fromZero && (t.Cols > 2 || standsOut && h.columns == nil),
		standsOut && t.Cols > 1,                  // perhaps wavelengths or years
		standsOut && row[0] == float64(t.Rows-1): // perhaps the length
		t.notef("read line %d as data; if it is a header, delete it (in pandas, header=False)", t.firstLine)
	}
}

// dropRowNumbers deals with a first column that is an index.
func (t *table) dropRowNumbers(h heading, want Want) {
	if t.Cols < 2 || t.layout.labelled {
		return
	}
	column := make([]float64, t.Rows)
	for i := range column {
		column[i] = t.Data[i*t.Cols]
	}
	whole := t.integersInColumn == t.Rows
	counting := whole && counts(column)
	standsOut := t.integers == t.Rows
	switch {
	case h.numeric > 0 && !counting:
		failf("line %d could be a header or a row that lacks a value; delete it and any index column (in pandas, header=False and index=False), or fill it in", h.numeric)
	case h.index && whole, counting && h.short && (t.Rows > 2 || h.numeric > 0), counting && want == Vector && t.Cols == 2 && t.Rows > 2:
		kept := t.Data[:0]
		for row := range slices.Chunk(t.Data, t.Cols) {
			kept = append(kept, row[1:]...)
		}
		t.Data, t.Cols, t.Names = kept, t.Cols-1, t.Names[min(1, len(t.Names)):]
		t.notef("skipped column %d, an index of the rows", t.layout.first()+1)
	case h.index:
		failf("column %d could be data or, going by its header, an index; delete it (in pandas, index=False), or give it another name", t.layout.first()+1)
	case counting && (t.Rows >= longCount || t.Rows > 2 && standsOut):
		failf("column %d could be data or the numbers of the rows; delete it (in pandas, index=False) or, if it is data, write %v.0 on line %d", t.layout.first()+1, column[0], t.firstLine)
	case counting && (t.Rows > 2 || t.Rows == 2 && standsOut):
		t.notef("read column %d as data; if it numbers the rows, delete it (in pandas, index=False)", t.layout.first()+1)
	}
}
