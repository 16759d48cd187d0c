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
		return "", fmt.Errorf("--sbatch %q: set the array's size with --tasks", option)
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

// setsMemory reports whether a directive is one of sbatch's three ways to ask
// for memory, which exclude each other.
func setsMemory(directive string) bool {
	name, _, _ := strings.Cut(directive, "=")
	return name == "--mem" || name == "--mem-per-cpu" || name == "--mem-per-gpu"
}
