package figure

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/plot/vg"
)

// Formulas are typeset here because gonum/plot's LaTeX handler panics on
// subscripts, superscripts, accents and commas.

var (
	texToken = regexp.MustCompile(`\\[a-zA-Z]+|\\?.`)
	// symbols lists commands, each followed by its character.
	symbols = strings.Fields(`
		\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ \iota ι
		\kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \rho ρ \varrho ϱ \sigma σ \tau τ \upsilon υ \phi ϕ \varphi φ
		\chi χ \psi ψ \omega ω \Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ
		\Omega Ω \ell ℓ \infty ∞ \partial ∂ \sum ∑ \prod ∏ \int ∫ \dagger † \top T \prime ′ ' ′ \dots … \ldots …
		\times × \cdot · \pm ± - − \ast * \le ≤ \leq ≤ \ge ≥ \geq ≥ \ne ≠ \neq ≠ \approx ≈ \equiv ≡ \sim ~ \to →
		\rightarrow → \leftarrow ← \| ‖ \Vert ‖ \lVert ‖ \rVert ‖ \vert | \lvert | \rvert | \mid |
		\{ { \} } \% % \$ $ \& & \# # \_ _`)
	texFaces  = map[string]*face{`\mathrm`: upright, `\mathsf`: upright, `\operatorname`: upright, `\text`: upright, `\mathit`: italic, `\mathbf`: bold, `\boldsymbol`: bold}
	accents   = map[string]rune{`\hat`: 'ˆ', `\tilde`: '˜', `\bar`: '¯', `\dot`: '˙', `\widehat`: 'ˆ', `\widetilde`: '˜', `\overline`: '¯'}
	texSpaces = map[string]vg.Length{`\,`: thinSpace, `\:`: 0.22, `\;`: 0.28, `\` + " ": 0.28, `~`: 0.28, `\quad`: 1, `\qquad`: 2, `\left`: 0, `\right`: 0}
	functions = strings.Fields(`\log \ln \exp \min \max \arg \sin \cos \tan \tanh \det \lim \sup \inf \Pr`)
)

const (
	// Lengths are in ems.
	thinSpace, ruleWidth = 0.17, 0.06
	// mathAxis is the height of a minus sign, on which a fraction is centred.
	mathAxis    = 0.33
	scriptScale = 0.7
	// A formula that reaches further than these shrinks, to clear the next line.
	maxAscent, maxDescent, maxHeight = 1, 0.45, 1.24
	// maxTokens bounds the work on a formula, which is quadratic in its nesting.
	maxTokens = 500
)

// A formula is TeX that is being read. It keeps the first error.
type formula struct {
	tokens []string
	err    error
}

// A texStyle holds what a group passes on. With no face, letters are italic.
type texStyle struct {
	face *face
	// text keeps spaces and hyphens, and tight leaves out the spaces around signs.
	text, tight bool
}

func typesetFormula(tex string) (box, error) {
	f := formula{tokens: texToken.FindAllString(tex, -1)}
	if len(f.tokens) > maxTokens {
		return box{}, errors.New("it is too long for a label")
	}
	b := f.list(texStyle{}, "")
	return b.shrunk(1 / max(-b.top/maxAscent, b.bottom/maxDescent, (b.bottom-b.top)/maxHeight)), f.err
}

func (f *formula) fail(format string, args ...any) {
	f.tokens, f.err = nil, cmp.Or(f.err, fmt.Errorf(format, args...))
}

// peek returns the next token, or "" at the end.
func (f *formula) peek(s texStyle) string {
	for ; len(f.tokens) > 0; f.tokens = f.tokens[1:] {
		if f.tokens[0] != " " || s.text {
			return f.tokens[0]
		}
	}
	return ""
}

func (f *formula) next(s texStyle) string {
	token := f.peek(s)
	f.tokens = f.tokens[min(1, len(f.tokens)):]
	return token
}

// list sets terms side by side, up to the token end.
func (f *formula) list(s texStyle, end string) (b box) {
	for afterOperand := false; f.err == nil && f.peek(s) != end; {
		token := f.peek(s)
		term, sign := f.term(s), symbol(token)
		var before, after vg.Length
		switch {
		case s.text || s.tight:
		case strings.ContainsAny(sign, "=<>≤≥≠≈≡~→←") && token != "~", afterOperand && strings.ContainsAny(sign, "+−±×·"):
			before, after = thinSpace, thinSpace
		case token == "," || token == ";":
			after = thinSpace
		case slices.Contains(functions, token):
			if afterOperand {
				before = thinSpace
			}
			if f.peek(s) != "(" {
				after = thinSpace
			}
		}
		b.put(term, pt(b.width+before, 0), 1)
		b.width += after
		afterOperand = after == 0 && !strings.ContainsAny(sign, "([{")
	}
	f.next(s)
	return b
}

// term sets an atom with its subscript and superscript.
func (f *formula) term(s texStyle) (b box) {
	if token := f.peek(s); token != "_" && token != "^" {
		b = f.atom(s)
	}
	base, seen := b, ""
	for s.tight = true; f.peek(s) == "_" || f.peek(s) == "^"; {
		token := f.next(s)
		if strings.Contains(seen, token) {
			f.fail("%s comes twice in a row; group with { }", token)
		}
		seen += token
		if token == "_" {
			b.put(f.atom(s), pt(base.width, max(0.22, base.bottom)), scriptScale)
		} else {
			b.put(f.atom(s), pt(base.width+0.06, min(-0.38, base.top+0.38)), scriptScale)
		}
	}
	return b
}

// atom sets a character, a group, or a command with its arguments.
func (f *formula) atom(s texStyle) (b box) {
	token := f.next(s)
	width, isSpace := texSpaces[token]
	switch {
	case isSpace:
		b.width = width
	case token == "{":
		return f.list(s, "}")
	case token == "":
		f.fail("it ends too soon; a } or an argument is missing")
	case token == "}" || token == "_" || token == "^":
		f.fail("a %s is out of place", token)
	case texFaces[token] != nil:
		f.peek(s) // a space after a command is not text
		return f.atom(texStyle{texFaces[token], token == `\text`, s.tight})
	case accents[token] != 0:
		b = f.atom(s)
		size := upright.outline(accents[token]).bounds.Size()
		if accents[token] != '˙' {
			size.X = 0.8 * b.width
		}
		left := (b.width-size.X)/2 - 0.12*b.top // italics lean to the right
		b.fill(accents[token], rect(left, b.top-0.08-size.Y, left+size.X, b.top-0.08))
	case token == `\frac` || token == `\tfrac` || token == `\dfrac`:
		s.tight = true
		over, under := f.atom(s), f.atom(s)
		b.width = scriptScale*max(over.width, under.width) + thinSpace
		b.put(over, pt((b.width-scriptScale*over.width)/2, -mathAxis-2*ruleWidth-scriptScale*over.bottom), scriptScale)
		b.put(under, pt((b.width-scriptScale*under.width)/2, -mathAxis+2*ruleWidth-scriptScale*under.top), scriptScale)
		b.fill('_', rect(ruleWidth, -mathAxis-ruleWidth/2, b.width-ruleWidth, -mathAxis+ruleWidth/2))
	case token == `\sqrt`:
		if f.peek(s) == "[" {
			f.fail(`\sqrt[n] cannot be drawn; write ^{1/n}`)
		}
		const hook = 0.55
		b.put(f.atom(s), pt(hook+ruleWidth, 0), 1)
		top := min(b.top, -0.6) - 2.5*ruleWidth
		b.fill('√', rect(ruleWidth, top, hook, b.bottom+ruleWidth))
		b.fill('_', rect(hook-ruleWidth/2, top, b.width, top+ruleWidth))
	case slices.Contains(functions, token):
		return join(letters(token[1:]))
	default:
		return f.character(token, s)
	}
	return b
}

func (f *formula) character(token string, s texStyle) box {
	if token == `\top` {
		s.face = upright // the faces lack ⊤, and a T stands in
	}
	if !s.text || token[0] == '\\' {
		token = symbol(token)
	}
	r, size := utf8.DecodeRuneInString(token)
	if r == '\\' || size < len(token) || upright.outline(r).index == 0 {
		f.fail("%s is not among the symbols and commands that figures can draw", token)
	}
	if s.face == nil && (unicode.IsLower(r) || unicode.Is(unicode.Latin, r)) {
		s.face = italic
	}
	return cmp.Or(s.face, upright).box(r)
}

// symbol returns the character that a token stands for, or else the token.
func symbol(token string) string {
	if i := slices.Index(symbols, token); i >= 0 && i%2 == 0 {
		return symbols[i+1]
	}
	return token
}
