package arrayio

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// longestNumber is room for any float64 written out in full.
const longestNumber = 1100

var (
	groupedWithPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:([, '’])\d{3})+(?:\.\d+)?$`)
	groupedWithComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:([. '’])\d{3})+(?:,\d+)?$`)
	fortranExponent  = strings.NewReplacer("D", "e", "d", "e")
	missingValue     = regexp.MustCompile(`(?i)^(n/?a|<na>|null|none|nil|missing|#.*|[-?.—]+|-?nan\(.*\))$`)
	dateOrTime       = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d\d|\d\d?\.\d\d?\.\d{4}\b|\d\d?:\d\d)`)
	threeLetters     = regexp.MustCompile(`\pL{3}`)
)

// parseNumber reads a cell whose decimal mark is '.' or ','. It also returns
// the separator of thousands, if the cell has one. NaN and Inf count as numbers.
func parseNumber(cell string, mark byte) (v float64, separator rune, ok bool) {
	if len(cell) == 1 && cell[0]-'0' <= 9 { // Worth it for a matrix of zeros and ones.
		return float64(cell[0] - '0'), 0, true
	}
	if cell == "" || len(cell) > longestNumber {
		return 0, 0, false
	}
	if v, ok := parsePlain(cell, mark); ok {
		return v, 0, true
	}
	switch strings.ToLower(cell) {
	case "true":
		return 1, 0, true
	case "false":
		return 0, 0, true
	}
	grouped := groupedWithPoint
	if mark == ',' {
		grouped = groupedWithComma
	}
	if match := grouped.FindStringSubmatch(cell); match != nil {
		separator, _ = utf8.DecodeRuneInString(match[1])
		cell = strings.ReplaceAll(cell, match[1], "")
	}
	v, ok = parsePlain(fortranExponent.Replace(cell), mark)
	return v, separator, ok
}

func parsePlain(cell string, mark byte) (float64, bool) {
	if mark == ',' {
		// A comma at either end is a stray delimiter rather than a decimal mark.
		if strings.Contains(cell, ".") || cell[0] == ',' || cell[len(cell)-1] == ',' {
			return 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(cell, 64)
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}

// isNumber reports whether cell is a number with either decimal mark.
func isNumber(cell string) bool {
	_, _, ok := parseNumber(cell, '.')
	if !ok {
		_, _, ok = parseNumber(cell, ',')
	}
	return ok
}

// isWord reports whether cell reads as a name or a date, rather than as a
// number, a mistyped number or the mark of a missing one.
func isWord(cell string) bool {
	if isNumber(cell) || missingValue.MatchString(cell) {
		return false
	}
	cell = cell[:min(len(cell), 100)]
	// Bytes of another encoding may be letters, or else a number's sign or spaces.
	if rest := strings.ReplaceAll(cell, undecodable, ""); rest != cell {
		if isNumber(rest) {
			return false
		}
		cell = strings.ReplaceAll(cell, undecodable, "x")
	}
	first, _ := utf8.DecodeRuneInString(cell)
	return unicode.IsLetter(first) || threeLetters.MatchString(cell) || dateOrTime.MatchString(cell) ||
		cell != "" && !strings.ContainsFunc(cell, unicode.IsDigit)
}

// isInteger reports whether cell is spelt with digits alone, after any sign.
func isInteger(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; c-'0' > 9 && (i > 0 || c != '-') {
			return false
		}
	}
	return true
}

// cellError says why cell was not taken as a value.
func cellError(cell string) error {
	v, _, ok := parseNumber(cell, '.')
	_, notComplex := strconv.ParseComplex(strings.NewReplacer("j", "i", " ", "", "+-", "-").Replace(cell), 128)
	switch {
	case cell == "":
		return errors.New("the cell is empty; fill it in")
	case strings.Contains(cell, undecodable):
		return fmt.Errorf("%s has bytes that are not UTF-8; save the file as UTF-8", quote(cell))
	case ok && !finite(v), missingValue.MatchString(cell):
		return fmt.Errorf("%s is not a finite number; replace it", quote(cell))
	case isNumber(cell):
		return fmt.Errorf("%s does not use the file's decimal mark; write every number like 1234.5", quote(cell))
	case notComplex == nil && strings.ContainsAny(cell, "ij"):
		return fmt.Errorf("%s: the values are complex, and delimited text is read only as real; save them as .npy, .mat or Matrix Market", quote(cell))
	}
	return fmt.Errorf("%s is not a plain number; correct it or, if the line is not data, start it with #", quote(cell))
}

// appendRows writes lines of so many values, which read back exactly. A whole
// number gets ".0", so that it is never taken for a row or column number.
func appendRows(dst []byte, values []float64, width int, delimiter byte) []byte {
	for row := range slices.Chunk(values, width) {
		for _, v := range row {
			start := len(dst)
			if dst = strconv.AppendFloat(dst, v, 'g', -1, 64); !bytes.ContainsAny(dst[start:], ".e") {
				dst = append(dst, ".0"...)
			}
			dst = append(dst, delimiter)
		}
		dst[len(dst)-1] = '\n'
	}
	return dst
}
