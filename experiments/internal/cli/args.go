package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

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
