package label

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// LaTeX returns a label for a document that loads amsmath.
func LaTeX(s string) string {
	return convert(s, latexText, func(n Node) string { return "$" + n.latexArgument() + "$" })
}

func (n Node) latex() string {
	switch n.Kind {
	case Group:
		return "{" + n.latexArgument() + "}"
	case Words:
		return `\text{` + latexText(n.Text) + "}"
	case Scripts:
		text := n.Args[0].latex()
		for i, sign := range []string{"_", "^"} {
			if script := n.Args[1+i]; !script.IsEmpty() {
				text += sign + "{" + script.latexArgument() + "}"
			}
		}
		return text
	case Symbol:
		switch {
		case n.Command == "'":
			return "{}'" // or it could be a second superscript
		case n.Command == "" && (n.Text < "!" || n.Text > "z"):
			return `\text{` + latexText(n.Text) + "}"
		case n.Command == "":
			return n.Text
		}
	}
	text := n.Command
	for _, arg := range n.Args {
		text += "{" + arg.latexArgument() + "}"
	}
	return text
}

// latexArgument leaves out a group's own braces.
func (n Node) latexArgument() string {
	if n.Kind != Group {
		return n.latex()
	} else if n.IsEmpty() {
		return "{}" // or a formula would be $$, which opens a display
	}
	text, afterCommand := "", false
	for _, arg := range n.Args {
		next := arg.latex()
		if afterCommand && unicode.IsLetter(rune(next[0])) {
			text += " "
		}
		text, afterCommand = text+next, next[0] == '\\' && unicode.IsLetter(rune(next[len(next)-1]))
	}
	return text
}

var (
	latexSymbols = map[rune]string{
		'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`, '[': "{[}", '*': "{*}",
		'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`,
		'|': `\textbar{}`, '"': `\texttt{"}`, '`': `\textasciigrave{}`,
		'ß': `\ss{}`, 'ø': `\o{}`, 'æ': `\ae{}`, '–': "--", '—': "---", '²': `$^2$`, '‡': `$\ddagger$`,
	}
	latexAccents = map[rune]string{0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x308: `"`, 0x30a: "r", 0x30c: "v", 0x327: "c"}
)

// latexText writes any text so that it compiles and stays text. A character
// that pdfLaTeX lacks is kept for the Unicode engines, and shown by its code there.
func latexText(s string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(s) {
		if r == '-' && strings.HasSuffix(out.String(), "-") {
			out.WriteString("{}") // or TeX would join the two
		}
		parts := []rune(norm.NFD.String(string(r)))
		switch i := slices.Index(symbols, string(r)); {
		case latexSymbols[r] != "":
			out.WriteString(latexSymbols[r])
		case r >= ' ' && r < unicode.MaxASCII:
			out.WriteRune(r)
		case i > 0:
			out.WriteString("$" + symbols[i-1] + "$")
		case len(parts) == 2 && unicode.IsLetter(parts[0]) && parts[0] < unicode.MaxASCII && latexAccents[parts[1]] != "":
			fmt.Fprintf(&out, `\%s{%c}`, latexAccents[parts[1]], parts[0])
		case unicode.IsGraphic(r):
			fmt.Fprintf(&out, `\ifdefined\Umathchar %c\else{[%U]}\fi{}`, r, r)
		default:
			fmt.Fprintf(&out, "{[%U]}", r)
		}
	}
	return out.String()
}
