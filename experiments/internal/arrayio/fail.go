package arrayio

import (
	"errors"
	"fmt"
	"io"
)

// A failure ends the work on a file. Nearly every step of a parser can find a
// fault, and none can mend it, so the parsers panic with a failure, as those of
// encoding/gob and text/template do. Every exported function catches it with try.
type failure struct{ error }

// try returns the failure of work as an error. Any other panic goes on.
func try(work func()) (err error) {
	defer func() {
		fault := recover()
		if f, ok := fault.(failure); ok {
			err = f.error
		} else if fault != nil {
			panic(fault)
		}
	}()
	work()
	return nil
}

func failf(format string, args ...any) { must(fmt.Errorf(format, args...)) }

// must fails with err, unless that is nil.
func must(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// damagedf fails for a file that no sound program would have written.
func damagedf(format string, args ...any) {
	failf("the file is damaged (%w); copy or save it again", fmt.Errorf(format, args...))
}

// mustDecode is must for an error in reading or unpacking a file's content.
func mustDecode(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		failf("the file is cut short; copy or save it again")
	} else if err != nil {
		damagedf("%w", err)
	}
}

// fill reads all of buf from src, and returns it.
func fill(buf []byte, src io.Reader) []byte {
	_, err := io.ReadFull(src, buf)
	mustDecode(err)
	return buf
}

// skip reads up to n bytes, and counts them. At the end of a compressed stream, that compares its checksum.
func skip(src io.Reader, n int64) int64 {
	n, err := io.Copy(io.Discard, io.LimitReader(src, n))
	mustDecode(err)
	return n
}
