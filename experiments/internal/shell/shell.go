// Package shell writes commands for a POSIX shell.
package shell

import (
	"regexp"
	"strings"
)

// A leading = is not plain, since zsh expands it.
var plain = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// Join returns the command line that a shell splits into exactly these words.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		assignment := i == 0 && strings.Contains(word, "=")
		quoted[i] = word
		if assignment || !plain.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
