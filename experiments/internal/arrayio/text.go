package arrayio

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// undecodable is the character that stands for bytes of another encoding.
const undecodable = "\ufffd"

// decodeText returns a text file as UTF-8 with "\n" between its lines. Bytes
// that are not UTF-8, under no byte order mark, become undecodable.
func decodeText(data []byte) string {
	data, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	mustDecode(err)
	if bytes.IndexByte(data, 0) >= 0 {
		failf("the file is binary, but not .npy, .npz, .mat or an image with its usual extension; save it as one of those or, if it is text, as UTF-8")
	}
	text := strings.TrimSuffix(string(data), "\x1a") // DOS's end-of-file mark
	for _, swap := range [][2]string{
		{"\ufeff", ""}, {"\u200b", ""}, // the mark of a second file, joined on; a space of no width
		{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, // The first is Python's csv module on Windows.
		{"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, // no-break and thin spaces
		{"\u2212", "-"}, {"\u2013", "-"}, // a minus sign; an en dash
	} {
		text = strings.ReplaceAll(text, swap[0], swap[1])
	}
	return text
}

// lineScanner yields the lines of a text that are not comments. A copy of it
// goes on from the same place.
type lineScanner struct {
	rest     string
	line     string
	number   int // of line, from 1
	comments int // skipped so far
}

// spreadsheetError matches a failed cell, which must not pass for a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|DIV/0|[A-Z]+[!?])`)

func (s *lineScanner) next() bool {
	for s.rest != "" {
		s.line, s.rest, _ = strings.Cut(s.rest, "\n")
		s.number++
		if isComment(trimBlanks(s.line)) {
			s.comments++
			continue
		}
		if at := strings.IndexByte(s.line, '#'); at > 0 && isBlank(s.line[at-1]) && isComment(s.line[at:]) {
			s.line = s.line[:at]
			s.comments++
		}
		return true
	}
	return false
}

func isComment(s string) bool {
	return s != "" && (s[0] == '%' || strings.HasPrefix(s, "//") || s[0] == '#' && !spreadsheetError.MatchString(s))
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func trimBlanks(s string) string {
	for s != "" && isBlank(s[0]) {
		s = s[1:]
	}
	for s != "" && isBlank(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

// noDelimiter splits nothing, since no line contains it.
const noDelimiter = '\n'

// splitCells appends to cells those of line, without their quotes and outer
// blanks, and leaves off the empty ones at the end. The delimiter ' ' stands
// for any run of blanks, which encoding/csv cannot split on.
func splitCells(cells []string, line string, delimiter byte) []string {
	if delimiter == ' ' {
		line = trimBlanks(line)
	}
	start, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) {
			c := line[i]
			if c == '"' {
				quoted = !quoted
			}
			if quoted || c != delimiter && (delimiter != ' ' || c != '\t') {
				continue
			}
		}
		if delimiter != ' ' || i > start {
			cells = append(cells, unquote(trimBlanks(line[start:i])))
		}
		start = i + 1
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func unquote(cell string) string {
	if n := len(cell); n >= 2 && cell[0] == cell[n-1] && (cell[0] == '\'' || cell[0] == '"') {
		if inside := cell[1 : n-1]; strings.IndexByte(inside, cell[0]) < 0 {
			return trimBlanks(inside)
		}
	}
	return cell
}

// quote shows a piece of a user's file in a message, briefly and as plain text.
func quote(s string) string {
	const most = 40
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return strconv.Quote(s)
}
