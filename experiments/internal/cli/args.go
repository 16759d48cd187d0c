package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/list"
	"github.com/warmstart/warmstart/experiments/internal/shell"
)

// arrange puts the command first, supplying run if there is none, and its
// arguments last. Kong alone would refuse names that a flag stands between.
func arrange(args []string, model *kong.Application) []string {
	takesValue, isCommand := map[string]bool{}, map[string]bool{}
	for _, command := range model.Children {
		isCommand[command.Name] = true
		for _, flag := range command.Flags {
			takesValue["--"+flag.Name] = !flag.IsBool()
		}
	}
	var flags, words []string
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--":
			words, i = append(words, args[i:]...), len(args)
		case takesValue[arg] && i+1 == len(args):
			return append(arrange(args[:i], model), arg) // for Kong to say that its value is missing
		case takesValue[arg]:
			flags, i = append(flags, arg+"="+args[i+1]), i+1 // joined, since the value may start with a dash
		case strings.HasPrefix(arg, "-"):
			flags = append(flags, arg)
		default:
			words = append(words, arg)
		}
	}
	switch {
	case len(args) == 0:
		return []string{"--help"}
	case len(words) == 0 && slices.ContainsFunc(flags, func(f string) bool { return f == "--help" || f == "-h" || f == "--version" }):
		return flags
	case len(words) > 0 && words[0] == "help":
		return append(words[1:], "--help")
	case len(words) == 0 || !isCommand[words[0]]:
		words = slices.Insert(words, 0, "run")
	}
	return slices.Concat(words[:1], flags, words[1:])
}

// checkRanges refuses a number outside the interval that its flag's tag "in" gives, as in a spec.
// Where the interval leaves out zero, a zero therefore means that the flag was not given.
func checkRanges(call *kong.Context) error {
	for _, step := range call.Path {
		if flag := step.Flag; flag != nil && flag.Tag.Has("in") {
			number := config.Entry{Value: fmt.Sprint(reflect.Indirect(flag.Target)), Place: config.Place{Source: "--" + flag.Name}}
			if _, err := number.Number(flag.Tag.Get("in")); err != nil {
				return badInput{err}
			}
		}
	}
	return nil
}

// decodeSetting reads one value of --set.
func decodeSetting(ctx *kong.DecodeContext, target reflect.Value) error {
	assignment := ctx.Scan.Pop().String()
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return fmt.Errorf("want KEY=VALUE, such as denoiser.step=8, but found %q", assignment)
	}
	target.Set(reflect.ValueOf(config.Setting{Flag: "--set", Key: strings.TrimSpace(key), Value: strings.TrimSpace(value)}))
	return nil
}

// A flagText is a flag's name, without its dashes, and its value.
type flagText struct{ name, value string }

// given leaves out the flags that have no value.
func given(flags []flagText) []flagText {
	return list.Filter(flags, func(flag flagText) bool { return flag.value != "" })
}

// program returns how the user calls this program.
func program() string {
	path := os.Args[0]
	if strings.Contains(path, "go-build") { // the temporary or cached binary of go run
		return "go run ./experiments"
	}
	if found, err := exec.LookPath(filepath.Base(path)); err == nil && found == path {
		return shell.Join(filepath.Base(path))
	}
	return shell.Join(path)
}
