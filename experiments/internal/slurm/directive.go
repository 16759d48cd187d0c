package slurm

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var (
	// A short option's value may follow at once, as in -c4.
	shortOption   = regexp.MustCompile(`^-([a-zA-Z])[= ]?(.*)$`)
	namedOption   = regexp.MustCompile(`^(?:--)?([a-zA-Z][a-zA-Z-]*)(?: *= *| +|$)(.*)$`)
	anotherOption = regexp.MustCompile(` (--[a-z]|-[a-zA-Z]( |\d|$))`)
)

// Directive turns "time=1:00:00", "--time 1:00:00" or "-t 60" into the text of
// an #SBATCH line.
func Directive(option string) (string, error) {
	text := strings.TrimSpace(option)
	match := shortOption.FindStringSubmatch(text)
	if match == nil {
		match = namedOption.FindStringSubmatch(text)
	}
	if match == nil || strings.ContainsFunc(text, unicode.IsControl) {
		return "", fmt.Errorf("--sbatch %q: want one of sbatch's options, such as time=2:00:00", option)
	}
	name, value := match[1], strings.TrimSpace(match[2])
	switch {
	case name == "array" || name == "a":
		return "", fmt.Errorf("--sbatch %q: set the array's size with --tasks, and how many run at once with --throttle", option)
	case anotherOption.MatchString(" " + value):
		return "", fmt.Errorf("--sbatch %q: give each option an --sbatch of its own", option)
	case len(name) == 1:
		return strings.TrimSpace("-" + name + " " + quote(value)), nil
	case value == "":
		return "--" + name, nil
	}
	return "--" + name + "=" + quote(value), nil
}

// quote protects a value from sbatch, whose rules are not the shell's.
func quote(value string) string {
	if !strings.ContainsAny(value, " \"'\\#") {
		return value
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}

var (
	// word matches an argument in an #SBATCH line, or the comment that ends it.
	word    = regexp.MustCompile(`(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\#])+|#.*`)
	quoting = regexp.MustCompile(`"(?:\\.|[^"\\])*"|'[^']*'|\\.`)
	escape  = regexp.MustCompile(`\\(.)`)
)

// arguments returns a script's directives as sbatch's command line takes them.
// There they beat SBATCH_* variables, to which they lose in the script. The
// script is their source, so that an edit to it counts. Our own choices of a
// name and a log are left out, and yield to those variables.
func arguments(script string) (args []string) {
	ours := map[string]bool{"--job-name": true, "--output": true}
	for line := range strings.Lines(script) {
		if text := strings.TrimSpace(line); text != "" && text[0] != '#' {
			break // as sbatch does
		}
		directive, ok := strings.CutPrefix(line, "#SBATCH")
		if name, _, _ := strings.Cut(strings.TrimSpace(directive), "="); !ok || ours[name] {
			delete(ours, name)
			continue
		}
		for _, w := range word.FindAllString(directive, -1) {
			if w[0] != '#' {
				args = append(args, quoting.ReplaceAllStringFunc(w, unquote))
			}
		}
	}
	return args
}

func unquote(s string) string {
	if s[0] != '\\' {
		s = s[1 : len(s)-1]
	}
	return escape.ReplaceAllString(s, "$1")
}
