package slurm

import (
	"strings"
	"testing"
)

func TestDirective(t *testing.T) {
	for option, want := range map[string]string{
		"time=1:00:00":        "--time=1:00:00",
		"--time=1:00:00":      "--time=1:00:00",
		" --time  1:00:00 ":   "--time=1:00:00",
		"time = 60":           "--time=60",
		"-t 60":               "-t 60",
		"t=60":                "-t 60",
		"-c4":                 "-c 4",
		"-pgpu":               "-p gpu",
		"-H":                  "-H",
		"exclusive":           "--exclusive",
		"nice=-5":             "--nice=-5",
		"export=ALL,A=1":      "--export=ALL,A=1",
		"comment=two words":   `--comment="two words"`,
		"comment=it's":        `--comment="it's"`,
		"comment=#1":          `--comment="#1"`,
		`comment=<b>&"=1+1\$`: `--comment="<b>&\"=1+1\\$"`,
	} {
		if got, err := Directive(option); got != want || err != nil {
			t.Errorf("Directive(%q) = %q, %v; want %q", option, got, err, want)
		}
	}
}

func TestDirectiveRefuses(t *testing.T) {
	for option, cure := range map[string]string{
		"":                      "such as time=",
		"--":                    "such as time=",
		"=60":                   "such as time=",
		"2:00:00":               "such as time=",
		"time=60\necho hello":   "such as time=",
		"time=6\r0":             "such as time=",
		"array=0-3":             "--tasks",
		"-a0-3":                 "--tasks",
		"--account=a --time=60": "of its own",
		"--exclusive -t 60":     "of its own",
	} {
		if got, err := Directive(option); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("Directive(%q) = %q, %v; want an error with %q", option, got, err, cure)
		}
	}
}
