// Package fault is the type of the library's errors. A message starts with the
// name of its package, as is usual in Go, and the program prints it without.
package fault

import (
	"fmt"
	"slices"
)

// Error is an error of one of the library's packages.
type Error struct {
	Package string
	Err     error
}

func (e *Error) Error() string { return e.Package + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Errorf is like [fmt.Errorf]. An [*Error] among the arguments loses the name of
// its own package, so that a message has only one.
func Errorf(pkg, format string, args ...any) error {
	args = slices.Clone(args)
	for i, arg := range args {
		if inner, ok := arg.(*Error); ok {
			args[i] = inner.Err
		}
	}
	return &Error{pkg, fmt.Errorf(format, args...)}
}

// Plain returns err without the name of its package. It returns nil, and an
// error of any other type, unchanged.
func Plain(err error) error {
	if e, ok := err.(*Error); ok { //nolint:errorlint // unwrapping would drop what a wrapper has added
		return e.Err
	}
	return err
}
