package neon

import (
	byteorder "encoding/binary"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

func TestEncodingsAgainstADisassembler(t *testing.T) {
	for _, op := range ops {
		for _, size := range []int{4, 8} {
			if size == 8 && op.narrow {
				continue
			}
			// Every register takes each place, and every lane is named.
			for r := range 32 {
				word, want := op.encode(size, r, (r+7)%32, (r+19)%32, r%(16/size))
				decoded, err := arm64asm.Decode(byteorder.LittleEndian.AppendUint32(nil, word))
				if err != nil {
					t.Fatalf("%s: %#08x: %v", want, word, err)
				}
				if got := arm64asm.GNUSyntax(decoded); got != want {
					t.Fatalf("%#08x is %q, not %q", word, got, want)
				}
			}
		}
	}
}
