package label

import (
	"fmt"
	"html"
	"html/template"
	"unicode"
	"unicode/utf8"
)

// HTML returns a label with its formulas in MathML, which needs no script.
func HTML(s string) template.HTML {
	return template.HTML(convert(s, template.HTMLEscapeString, func(n Node) string { return "<math>" + n.mathML("") + "</math>" }))
}

// mathML returns one element, in the font that a command names.
func (n Node) mathML(font string) string {
	if n.Kind == Font {
		font = n.Command
	}
	inner := html.EscapeString(n.Text)
	for _, arg := range n.Args {
		inner += arg.mathML(font)
	}
	tag, attributes := "mrow", ""
	switch r, _ := utf8.DecodeRuneInString(n.Text); {
	case n.Kind == Symbol && unicode.IsDigit(r) || n.Text == ".":
		tag = "mn"
	case n.Kind == Symbol && unicode.IsLetter(r):
		tag = "mi"
		if !n.IsItalic(font) {
			attributes = ` mathvariant="normal"`
		}
	case n.Kind == Symbol && unicode.In(r, unicode.Sm) && n.Text != "|" && n.Text != "∞":
		tag = "mo"
	case n.Kind == Symbol || n.Kind == Words:
		tag = "mtext" // which neither stretches a delimiter nor adds space around it
	case n.Kind == Function:
		tag, attributes = "mo", ` lspace="0.1em" rspace="0.1em"`
	case n.Kind == Space:
		tag, attributes = "mspace", fmt.Sprintf(` width="%gem"`, n.Ems())
	case n.Kind == Font && IsBold(font):
		attributes = ` style="font-weight:bold"`
	case n.Kind == Accent:
		tag, attributes, inner = "mover", ` accent="true"`, inner+"<mo>"+n.Mark()+"</mo>"
	case n.Kind == Root:
		tag = "msqrt"
	case n.Kind == Fraction:
		tag = "mfrac"
	case n.Kind == Scripts:
		tag = "msubsup"
	}
	return "<" + tag + attributes + ">" + inner + "</" + tag + ">"
}
