package denoisers

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// commandGreeting is the line that each side sends first.
	commandGreeting = `{"protocol": "warmstart-denoiser", "version": 1}`
	// commandReplyEnd follows the values of a reply. Any eight bytes make a
	// float64, so without it a stray print would pass for an estimate.
	commandReplyEnd = "end of reply\n"

	commandPrintAdvice = "standard output is for the protocol alone, so print to standard error"
)

// commandSilence is a reply that stopped early, with the bytes that did come.
type commandSilence struct {
	got  []byte
	want string
}

func (e *commandSilence) Error() string {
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

// readCommandGreeting reads one line, and no further.
func readCommandGreeting(r io.Reader) error {
	var line []byte
	for b := []byte{0}; b[0] != '\n' && len(line) < 4096; line = append(line, b[0]) {
		if _, err := io.ReadFull(r, b); err != nil {
			return &commandSilence{line, "the handshake line"}
		}
	}
	var greeting struct {
		Protocol string
		Version  int
	}
	if json.Unmarshal(line, &greeting) != nil || greeting.Protocol != "warmstart-denoiser" {
		return fmt.Errorf("its first line is %.80q, not the handshake %s; %s", bytes.TrimSpace(line), commandGreeting, commandPrintAdvice)
	}
	if greeting.Version != 1 {
		return fmt.Errorf("it speaks version %d of the protocol, but this program speaks version 1; see docs/external-denoiser.md", greeting.Version)
	}
	return nil
}

func commandRequest(shape []int, sigma float64, r []float64) []byte {
	line, _ := json.Marshal(struct { // It fails only if sigma is not finite.
		Shape []int   `json:"shape"`
		Sigma float64 `json:"sigma"`
	}{shape, sigma})
	out := append(slices.Grow(line, 1+8*len(r)), '\n')
	for _, v := range r {
		out = binary.LittleEndian.AppendUint64(out, math.Float64bits(v))
	}
	return out
}

// readCommandReply reads len(dst) values and the line that ends them.
func readCommandReply(r io.Reader, dst []float64) error {
	size := 8 * len(dst)
	want := fmt.Sprintf("%d float64 values (%d bytes) and the line %q", len(dst), size, strings.TrimSpace(commandReplyEnd))
	reply := make([]byte, size+len(commandReplyEnd))
	for got := 0; got < len(reply); {
		n, err := r.Read(reply[got:])
		from := max(0, got-len(commandReplyEnd))
		got += n
		// Looking for the end now spares the wait for bytes that will not come.
		if at := bytes.Index(reply[from:got], []byte(commandReplyEnd)); at >= 0 && from+at < size {
			return fmt.Errorf("its reply is short: it ended after %d bytes; want %s", from+at, want)
		}
		if err != nil && got < len(reply) {
			return &commandSilence{reply[:got], want}
		}
	}
	if string(reply[size:]) != commandReplyEnd {
		if text := leadingText(reply); text != "" {
			return fmt.Errorf("its reply starts with the text %q; %s", text, commandPrintAdvice)
		}
		return fmt.Errorf("its reply is too long or has text in it; want %s; %s", want, commandPrintAdvice)
	}
	for i := range dst {
		dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(reply[8*i:]))
		if math.IsNaN(dst[i]) || math.IsInf(dst[i], 0) {
			return fmt.Errorf("value %d of its reply, counting from 0, is %v; every value must be finite", i, dst[i])
		}
	}
	return nil
}
