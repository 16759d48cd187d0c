package arrayio

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func utf16(order unicode.Endianness, bom unicode.BOMPolicy, text string) string {
	out, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return out
}

// tableCase is a text and a part of the note or error that it should give.
type tableCase struct{ text, says string }

const plainMatrix = "0.5,-1.25,3\n1234.5,0.002,-7\n"

var matrixSpellings = map[string]tableCase{
	"plain":               {plainMatrix, ""},
	"no last newline":     {strings.TrimSpace(plainMatrix), ""},
	"BOM and CRLF":        {"\ufeff0.5,-1.25,3\r\n1234.5,0.002,-7\r\n", ""},
	"CR":                  {"0.5,-1.25,3\r1234.5,0.002,-7\r", ""},
	"UTF-16":              {utf16(unicode.LittleEndian, unicode.UseBOM, plainMatrix), ""},
	"UTF-16, big-endian":  {utf16(unicode.BigEndian, unicode.UseBOM, plainMatrix), ""},
	"tabs":                {"0.5\t-1.25\t3\n1234.5\t0.002\t-7\n", ""},
	"spaces":              {"     0.5  -1.25   3 \n  1234.5\t 0.002  -7\n", ""},
	"bars":                {"0.5|-1.25|3\n1234.5|0.002|-7\n", ""},
	"padded":              {"0.5 ,\t-1.25, 3\t\n1234.5,\u00a00.002, -7\t\n", ""},
	"trailing delimiters": {"0.5,-1.25,3,,\n1234.5,0.002,-7,\n,,,\n\n", ""},
	"empty first column":  {",0.5,-1.25,3\n,1234.5,0.002,-7\n", ""},
	"quotes":              {`"0.5","-1.25",'3'` + "\n" + `"1234.5",0.002,"-7"`, ""},
	"notations":           {"+.5,−1.25,3.\n1.2345D+03,2E-3,–7\n", ""},
	"semicolons":          {"0.5;-1.25;3\n1234.5;0.002;-7\n", ""},
	"decimal commas":      {"0,5;-1,25;3\n1234,5;2,0E-03;-7\n", "commas as decimal marks"},
	"commas and tabs":     {"0,5\t-1,25\t3\n1234,5\t0,002\t-7\n", "commas as decimal marks"},
	"commas and spaces":   {"0,5 -1,25 3\n1234,5 0,002 -7\n", "commas as decimal marks"},
	"quoted commas":       {`"0,5","-1,25",3` + "\n" + `"1234,5","0,002",-7`, "commas as decimal marks"},
	"German thousands":    {"0,5;-1,25;3\n1.234,5;0,002;-7\n", `line 2: read "1.234,5" as having a separator`},
	"French thousands":    {"0,5;-1,25;3\n1\u202f234,5;0,002;-7\n", "separator of thousands"},
	"English thousands":   {"0.5,-1.25,3\n\"1,234.5\",0.002,-7\n", "separator of thousands"},
	"empty rows":          {"\n0.5,-1.25,3\n\n,,\n1234.5,0.002,-7\n", "2 empty rows"},
	"comments":            {"# 1,2,3\n0.5,-1.25,3 # first\n% 4\n1234.5,0.002,-7\n", "3 comments"},
	"header":              {"a,b,c\n" + plainMatrix, `line 1 as a header: "a,b,c"`},
	"Latin-1 header":      {"\xb5,b,c\n" + plainMatrix, "line 1 as a header"},
	"Windows-1252 title":  {"\xc9t\xe9 2024 \x96 5 \xb0C\n" + plainMatrix, "line 1 as a header"},
	"title and units":     {"Run 12, 2024-05-01\nrows,2\n\nx1,x2,x3\n-,kg,m\n" + plainMatrix, "up to line 5"},
	"Excel's sep line":    {"sep=;\n0,5;-1,25;3\n1234,5;0,002;-7\n", "sep=;"},
	"empty last column":   {"a,b,c,d\n0.5,-1.25,3,\n1234.5,0.002,-7,\n", "names 4 columns"},
	"pandas":              {",0,1,2\n0,0.5,-1.25,3.0\n1,1234.5,0.002,-7.0\n", "column 1, an index"},
	"pandas, filtered":    {",a,b,c\n7,0.5,-1.25,3.0\n2,1234.5,0.002,-7.0\n", "column 1, an index"},
	"pandas, no index":    {"0,1,2\n0.5,-1.25,3.0\n1234.5,0.002,-7.0\n", "numbers the columns"},
	"pandas, printed":     {"        0      1    2\n0     0.5  -1.25  3.0\n1  1234.5  0.002 -7.0\n", "column 1, an index"},
	"pandas, labels":      {",0,1,2\nup,0.5,-1.25,3.0\ndown,1234.5,0.002,-7.0\n", "labels in column 1"},
	"R":                   {`"","V1","V2","V3"` + "\n\"1\",0.5,-1.25,3\n\"2\",1234.5,0.002,-7\n", "column 1, an index"},
	"remarks":             {"a,b,c,state\n0.5,-1.25,3,good\n1234.5,0.002,-7,checked\n", "text after column 3"},
}

var vectorSpellings = map[string]tableCase{
	"column":             {"0.5\n-1.25\n3\n", ""},
	"row":                {"0.5,-1.25,3\n", ""},
	"header":             {"Sensor 1\n0.5\n-1.25\n3\n", "Sensor 1"},
	"Windows-1251 title": {"\xce\xef\xfb\xf2 7\n0.5\n-1.25\n3\n", "line 1 as a header"},
	"title and a gap":    {"Run 7\n\"\"\n0.5\n-1.25\n3\n", "skipped line 2, an empty cell"},
	"decimal commas":     {"y\n0,5\n-1,25\n3\n", "commas as decimal marks"},
	"all with commas":    {"0,5\n-1,25\n3,0\n", "commas as decimal marks"},
	"pandas":             {",0\n0,0.5\n1,-1.25\n2,3.0\n", "an index"},
	"numbered":           {"1 0.5\n2 -1.25\n3 3\n", "an index"},
	"dated":              {"day,y\n2024-01-01,0.5\n2024-01-02,-1.25\n2024-01-03,3\n", "labels"},
	"doubled newlines":   {"0.5\r\r\n-1.25\r\r\n3\r\r\n", ""},
}

func readText(text string, want Want) (*Array, error) {
	return decodeBytes([]byte(text), ".csv", Options{Want: want})
}

func checkTable(t *testing.T, c tableCase, want Want, rows [][]float64) {
	t.Helper()
	a, err := readText(c.text, want)
	if err != nil {
		t.Fatalf("%q: %v", c.text, err)
	}
	if want == Vector {
		a.Rows, a.Cols = 1, len(a.Data)
	}
	checkRows(t, a, rows)
	if notes := strings.Join(a.notes, "\n"); !strings.Contains(notes, c.says) || c.says == "" && notes != "" {
		t.Errorf("%q: notes = %q; want %q", c.text, notes, c.says)
	}
}

func TestTableSpellings(t *testing.T) {
	for name, c := range matrixSpellings {
		t.Run("matrix/"+name, func(t *testing.T) { checkTable(t, c, Matrix, [][]float64{{0.5, -1.25, 3}, {1234.5, 0.002, -7}}) })
	}
	for name, c := range vectorSpellings {
		t.Run("vector/"+name, func(t *testing.T) { checkTable(t, c, Vector, [][]float64{sampleY}) })
	}
}

func TestTableAssumptions(t *testing.T) {
	checkTable(t, tableCase{"1,2,3\n4,5,6\n", ""}, Matrix, [][]float64{{1, 2, 3}, {4, 5, 6}})
	checkTable(t, tableCase{"3,4\n5,6\n", ""}, Matrix, [][]float64{{3, 4}, {5, 6}})
	checkTable(t, tableCase{"True,False\nFALSE,TRUE\n", ""}, Matrix, [][]float64{{1, 0}, {0, 1}})
	checkTable(t, tableCase{"1.234,5.678\n", ""}, Any, [][]float64{{1.234, 5.678}})
	checkTable(t, tableCase{"1.234;5.678\n", "points as decimal marks"}, Any, [][]float64{{1.234, 5.678}})
	checkTable(t, tableCase{"1,234;5,678\n", "commas as decimal marks"}, Any, [][]float64{{1.234, 5.678}})
	checkTable(t, tableCase{"3,05\n4,5\n", "commas as decimal marks"}, Any, [][]float64{{3.05}, {4.5}})
	checkTable(t, tableCase{"0\n0.5\n", "read line 1 as data"}, Vector, [][]float64{{0, 0.5}})
	checkTable(t, tableCase{"2\n0.5\n1.5\n", "read line 1 as data"}, Vector, [][]float64{{2, 0.5, 1.5}})
	checkTable(t, tableCase{"nm,400,410\nup,0.5,1.5\n", "read line 1 as data"}, Matrix, [][]float64{{400, 410}, {0.5, 1.5}})
	checkTable(t, tableCase{"0,1,2\n3,4,5\n", "read line 1 as data"}, Matrix, [][]float64{{0, 1, 2}, {3, 4, 5}})
	checkTable(t, tableCase{"0,5,2,25\n1,05,3,5\n", "decimal commas"}, Matrix, [][]float64{{0, 5, 2, 25}, {1, 5, 3, 5}})
}

func TestTableFaults(t *testing.T) {
	for _, c := range []tableCase{
		{"1,2,3\n4,5\n7,8,9\n", "line 2 has 2 values, but other rows have 3"},
		{"2 3\n1 2 3\n4 5 6\n", "line 1 has 2 values"},
		{"1,2,3\n4,,6\n7,8,9\n", "line 2, column 2: the cell is empty"},
		{",2.5,3\n4,5,6\n7,8,9\n", "line 1, column 1: the cell is empty"},
		{",0,1\n1,0,1\n1,1,0\n", "line 1 could be a header or a row that lacks a value"},
		{"1.5,2.o,3\n4,5,6\n", `line 1, column 2: "2.o" is not a plain number`},
		{"O.5,2,3\n4,5,6\n", `line 1, column 1: "O.5"`},
		{"about 0.5\n1.5\n2.5\n", `line 1, column 1: "about 0.5"`},
		{"NaN\n1.5\n", `line 1, column 1: "NaN" is not a finite number`},
		{"NA\n1.5\n", `line 1, column 1: "NA" is not a finite number`},
		{"1.5\n#N/A\n2.5\n", "line 2"},
		{"1.5\n\"\"\n2.5\n", "line 2: the cell is empty"},
		{"\"\"\n2.5\n", "line 1: the cell is empty"},
		{utf16(unicode.LittleEndian, unicode.IgnoreBOM, plainMatrix), "as UTF-8"},
		{"\x961.25\n3\n4\n", "save the file as UTF-8"}, // an en dash in Windows-1252
		{"\x961.25,2\n\x963,4\n", "save the file as UTF-8"},
		{"1,5;2\n1\xa0234,5;3\n2,5;4\n", "save the file as UTF-8"},
		{"1.5\n1e999\n", "not a finite number"},
		{" (1.0+2.0j)\n (3.0-1.0j)\n", "are complex"},
		{"1+2i,3-1i\n", "are complex"},
		{"1.5 mV\n2.5 V\n", `"V" is not a plain number`},
		{"5%\n6%\n", `"6%" is not a plain number`},
		{"a,b,c\n1.5,2,3\na,b,c\n4,5,6\n", `line 3, column 1: "a"`},
		{"up,1.5,2\ndown,3,4\nTotal,4.5,6\n", `line 3: "Total"`},
		{"0,5;1,5\n2,5;3.5\n", `line 2, column 2: "3.5" does not use the file's decimal mark`},
		{"1,234\t5,678\n2,345\t6,789\n", `line 1: the comma in "1,234" could be a decimal mark or separate thousands`},
		{"3,25\n4,5\n", `line 1: "3,25" could be one number or two`},
		{"0,1,2,3,4\n1,0,0,1,1\n", "line 1 could be data or the numbers of the columns"},
		{"0,0.5,1.5\n1,2.5,3.5\n2,4.5,5.5\n", "column 1 could be data or the numbers of the rows"},
		{",a,b\n0.1,2,3\n0.2,4,5\n", "going by its header, an index"},
		{"Sensor 1\n", "holds no numbers"},
		{"a,b,c\n", "holds no numbers"},
		{"# nothing\n\n", "holds no numbers"},
	} {
		_, err := readText(c.text, Any)
		checkError(t, err, c.says)
	}
}
