// Package cli reads the command line and prints results. It computes nothing itself.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"reflect"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"github.com/warmstart/warmstart/experiments/internal/config"
	"github.com/warmstart/warmstart/experiments/internal/machine"
)

type commands struct {
	Run     runCommand     `cmd:"" help:"Run experiments and draw them. The word run may be left out."`
	Collect collectCommand `cmd:"" help:"Make tables and figures from stored runs alone."`
	Check   checkCommand   `cmd:"" help:"Run what is missing, and exit 1 unless every claim holds."`
	Slurm   slurmCommand   `cmd:"" help:"Print or submit a Slurm array that runs experiments."`
	List    listCommand    `cmd:"" help:"List the experiments, algorithms, operators and denoisers."`
	Recover recoverCommand `cmd:"" help:"Recover x from your own A and y."`
	Denoise denoiseCommand `cmd:"" help:"Denoise an image or an array."`

	Version kong.VersionFlag `help:"Print the version."`
}

const description = `Warm-started message passing for y = Ax + w.

Start with "warmstart fig1 --quick". "warmstart run --help" lists its flags.`

// console is where a command prints: results to out, and all else to err.
type console struct{ out, err io.Writer }

func (c console) notef(format string, args ...any) { fmt.Fprintf(c.err, format+"\n", args...) }

// note tells of something that was skipped or assumed.
func (c console) note(text string) { c.notef("note: %s", text) }

// badInput marks the errors that are the caller's to mend, which exit with 2.
type badInput struct{ error }

func (b badInput) Unwrap() error { return b.error }

// Main runs the program on the process's arguments, and exits.
func Main() { os.Exit(Execute(os.Args[1:], os.Stdout, os.Stderr)) }

// Execute runs one command line, and returns its exit code.
func Execute(args []string, stdout, stderr io.Writer) (code int) {
	c := console{stdout, stderr}
	defer func() {
		if fault := recover(); fault != nil {
			c.notef("warmstart: the program failed: %v", fault)
			code = 1
		}
	}()
	interrupted, stopInterrupts := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stopInterrupts()
	ctx, stop := signal.NotifyContext(interrupted, syscall.SIGTERM)
	defer stop()
	stopped := func() (code int) {
		c.notef("warmstart: stopped; whatever was finished is kept")
		if interrupted.Err() != nil {
			return 130
		}
		return 143
	}
	// Files are written atomically, so it is safe to leave without waiting
	// for a step that cannot be interrupted, such as factoring a matrix.
	cancelExit := context.AfterFunc(ctx, func() {
		time.Sleep(3 * time.Second)
		os.Exit(stopped())
	})
	defer cancelExit()

	build := machine.Program()
	parser := kong.Must(&commands{},
		kong.Name("warmstart"), kong.Description(description), kong.Writers(c.out, c.err),
		kong.Vars{"version": fmt.Sprintf("warmstart %s (%s; %s)", build.Version, build.Go, machine.Kernels())},
		kong.TypeMapper(reflect.TypeFor[config.Setting](), kong.MapperFunc(decodeSetting)),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Bind(c))
	call, err := parser.Parse(arrange(args, parser.Model))
	if err != nil {
		c.notef("warmstart: %v\nSee warmstart --help.", err)
		return 2
	}
	if err = checkRanges(call); err == nil {
		err = call.Run()
	}
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return stopped()
	}
	c.notef("warmstart: %v", err)
	if errors.As(err, &badInput{}) {
		return 2
	}
	return 1
}
