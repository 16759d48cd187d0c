package process

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// valuesEnd follows the values that a peer sends. Any eight bytes make a
	// float64, so without it a stray print would pass for numbers.
	valuesEnd = "end of reply\n"
	// longestLine bounds what is read from a peer that never ends its line.
	longestLine = 4096

	printAdvice = "standard output is for the protocol alone, so print to standard error"
)

// greeting is the line that each side sends first.
type greeting string

func (role greeting) String() string {
	return fmt.Sprintf(`{"protocol": "warmstart-%s", "version": 1}`, string(role))
}

// wire is the two streams of a peer, with buffers that serve every exchange.
type wire struct {
	reader  Reader
	out     io.Writer
	message []byte
}

func newWire(in io.Reader, out io.Writer) *wire {
	return &wire{reader: Reader{in: bufio.NewReaderSize(in, longestLine)}, out: out}
}

// exchange writes while it reads, since a peer may complain before it has read all.
func (w *wire) exchange(line any, values []float64, receive func(*Reader) error) error {
	text, err := json.Marshal(line)
	if err != nil {
		return err
	}
	if hello, ok := line.(greeting); ok {
		text = []byte(hello.String()) // with the spaces that the manual shows
	}
	message := slices.Grow(w.message[:0], len(text)+1+8*len(values))
	message = append(append(message, text...), '\n')
	for _, v := range values {
		message = binary.LittleEndian.AppendUint64(message, math.Float64bits(v))
	}
	w.message = message

	sent := make(chan error, 1)
	go func() {
		_, err := w.out.Write(message)
		sent <- err
	}()
	if err := receive(&w.reader); err != nil {
		return err
	}
	if <-sent != nil {
		return errors.New("it answered without reading the whole request")
	}
	return nil
}

// Reader reads what a peer sends.
type Reader struct {
	in    *bufio.Reader
	reply []byte
}

func (r *Reader) line(want string) ([]byte, error) {
	line, err := r.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return nil, fmt.Errorf("it wrote %.40q and more, with no newline, in place of %s", line, want)
	} else if err != nil {
		return nil, &silence{slices.Clone(line), want}
	}
	return bytes.TrimSpace(line), nil
}

func (r *Reader) greeting(role string) error {
	line, err := r.line("the handshake line")
	if err != nil {
		return err
	}
	var got struct {
		Protocol string
		Version  int
	}
	if json.Unmarshal(line, &got) != nil || got.Protocol != "warmstart-"+role {
		return fmt.Errorf("its first line is %.80q, not the handshake %v; %s", line, greeting(role), printAdvice)
	}
	if got.Version != 1 {
		return fmt.Errorf("it speaks version %d of the protocol, but this program speaks version 1; see docs/other-languages.md", got.Version)
	}
	return nil
}

// Line reads a line of JSON into v. The example shows in errors.
func (r *Reader) Line(v any, example string) error {
	want := "a line such as " + example
	line, err := r.line(want)
	if err != nil {
		return err
	}
	if json.Unmarshal(line, v) != nil {
		return fmt.Errorf("it wrote %.80q in place of %s; %s", line, want, printAdvice)
	}
	return nil
}

// Values reads len(dst) values and the line that ends them.
func (r *Reader) Values(dst []float64) error {
	size := 8 * len(dst)
	want := fmt.Sprintf("%d float64 values (%d bytes) and the line %q", len(dst), size, strings.TrimSpace(valuesEnd))
	r.reply = slices.Grow(r.reply[:0], size+len(valuesEnd))
	reply := r.reply[:size+len(valuesEnd)]
	for got := 0; got < len(reply); {
		n, err := r.in.Read(reply[got:])
		from := max(0, got-len(valuesEnd))
		got += n
		// Looking for the end now spares the wait for bytes that will not come.
		if at := bytes.Index(reply[from:got], []byte(valuesEnd)); at >= 0 && from+at < size {
			return fmt.Errorf("its reply is short: it ended after %d bytes; want %s", from+at, want)
		}
		if err != nil && got < len(reply) {
			return &silence{reply[:got], want}
		}
	}
	if string(reply[size:]) != valuesEnd {
		if text := leadingText(reply); text != "" {
			return fmt.Errorf("its reply starts with the text %q; %s", text, printAdvice)
		}
		return fmt.Errorf("its reply is too long or has text in it; want %s; %s", want, printAdvice)
	}
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(reply[8*i:]))
	}
	return nil
}

// FiniteValues is Values for a reply in which every value must be finite.
func (r *Reader) FiniteValues(dst []float64) error {
	if err := r.Values(dst); err != nil {
		return err
	}
	for i, v := range dst {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return fmt.Errorf("value %d of its reply, counting from 0, is %v; every value must be finite", i, v)
		}
	}
	return nil
}

// silence is a reply that stopped early, with the bytes that did come.
type silence struct {
	got  []byte
	want string
}

func (e *silence) Error() string {
	if text := leadingText(e.got); text != "" {
		return fmt.Sprintf("it wrote %q in place of %s", text, e.want)
	}
	return fmt.Sprintf("it wrote %d bytes of %s", len(e.got), e.want)
}

// leadingText returns the readable start of data, if that is too long to be
// the chance content of numbers.
func leadingText(data []byte) string {
	s := string(data[:min(len(data), 80)])
	end := strings.IndexFunc(s, func(r rune) bool { return r == utf8.RuneError || !unicode.IsPrint(r) })
	if end < 0 {
		return s
	}
	if end < 16 && (end < 2 || s[end] != '\n' && s[end] != '\r') {
		return ""
	}
	return s[:end]
}
