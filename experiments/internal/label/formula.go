package label

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Node is a part of a formula.
type Node struct {
	Kind Kind
	// Command is the one that made the node, such as \alpha or \hat, if any did.
	Command string
	// Text is what a node without Args shows.
	Text string
	Args []Node
}

// A Kind says what a [Node] is.
type Kind int

// The kinds of node.
const (
	Group    Kind = iota // Args, side by side
	Symbol               // one character
	Function             // a name such as "log"
	Words                // the argument of \text
	Space                // as wide as [Node.Ems] says
	Font                 // Args[0] in the font that Command names
	Accent               // Args[0] under the mark that [Node.Mark] gives
	Root                 // the square root of Args[0]
	Fraction             // Args[0] over Args[1]
	Scripts              // a base, its subscript and its superscript; one that is absent is empty
)

var (
	texToken = regexp.MustCompile(`(?s)\\[a-zA-Z]+|\\?.`)
	// sizing matches the commands that only size a delimiter, and need not be paired here.
	sizing = regexp.MustCompile(`^\\(left|right|[bB]igg?[lr]?)$`)
	// symbols lists commands, each followed by its character.
	symbols = strings.Fields(`
		\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ \iota ι
		\kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \rho ρ \varrho ϱ \sigma σ \tau τ \upsilon υ \phi ϕ \varphi φ
		\chi χ \psi ψ \omega ω \Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ
		\Omega Ω \ell ℓ \infty ∞ \partial ∂ \sum ∑ \prod ∏ \int ∫ \dagger † \top ⊤ \prime ′ ' ′ \dots … \ldots …
		\times × \cdot · \pm ± - − \ast * \le ≤ \leq ≤ \ge ≥ \geq ≥ \ne ≠ \neq ≠ \approx ≈ \equiv ≡ \sim ∼ \to →
		\rightarrow → \leftarrow ← \| ‖ \Vert ‖ \lVert ‖ \rVert ‖ \vert | \lvert | \rvert | \mid |
		\{ { \} } \% % \$ $ \& & \# # \_ _`)
	fonts     = strings.Fields(`\mathrm \mathsf \operatorname \mathit \mathbf \boldsymbol`)
	functions = strings.Fields(`\log \ln \exp \min \max \arg \sin \cos \tan \tanh \det \lim \sup \inf \Pr`)
	accents   = map[string]string{`\hat`: "ˆ", `\tilde`: "˜", `\bar`: "¯", `\dot`: "˙", `\widehat`: "ˆ", `\widetilde`: "˜", `\overline`: "¯"}
	spaces    = map[string]float64{`\,`: 0.17, `\:`: 0.22, `\;`: 0.28, `\` + " ": 0.28, `~`: 0.28, `\quad`: 1, `\qquad`: 2}
)

// Ems returns the width of a Space.
func (n Node) Ems() float64 { return spaces[n.Command] }

// Mark returns the character of an Accent.
func (n Node) Mark() string { return accents[n.Command] }

// IsEmpty reports whether the node is a Group of nothing.
func (n Node) IsEmpty() bool { return n.Kind == Group && len(n.Args) == 0 }

// IsItalic reports whether TeX sets a Symbol in italics, in the font that a command
// names. With no command, it does so for all letters but Greek capitals.
func (n Node) IsItalic(font string) bool {
	r, _ := utf8.DecodeRuneInString(n.Text)
	return font == `\mathit` || (font == "" || font == `\boldsymbol`) && (unicode.IsLower(r) || unicode.Is(unicode.Latin, r))
}

// IsBold reports whether a command names a bold font.
func IsBold(font string) bool { return font == `\mathbf` || font == `\boldsymbol` }

// maxTokens bounds the work on a formula, which is quadratic in its nesting.
const maxTokens = 500

// A parser reads TeX. It keeps the first error.
type parser struct {
	tokens []string
	err    error
}

func parseFormula(tex string) (*Node, error) {
	p := parser{tokens: slices.DeleteFunc(texToken.FindAllString(tex, -1), sizing.MatchString)}
	if len(p.tokens) > maxTokens {
		return nil, errors.New("it is too long for a label")
	}
	formula := p.group("")
	if p.err != nil {
		return nil, p.err
	}
	return &formula, nil
}

func (p *parser) fail(format string, args ...any) {
	p.tokens, p.err = nil, cmp.Or(p.err, fmt.Errorf(format, args...))
}

// peek returns the next token that is no space, or "" at the end.
func (p *parser) peek() string {
	for ; len(p.tokens) > 0; p.tokens = p.tokens[1:] {
		if strings.TrimSpace(p.tokens[0]) != "" {
			return p.tokens[0]
		}
	}
	return ""
}

func (p *parser) next() string {
	token := p.peek()
	p.tokens = p.tokens[min(1, len(p.tokens)):]
	return token
}

// group reads terms up to the token end.
func (p *parser) group(end string) (n Node) {
	for p.err == nil && p.peek() != end {
		n.Args = append(n.Args, p.term())
	}
	p.next()
	return n
}

// term reads an atom with its subscript and superscript.
func (p *parser) term() Node {
	place := map[string]int{"_": 1, "^": 2}
	parts, seen := make([]Node, 3), ""
	if place[p.peek()] == 0 {
		parts[0] = p.atom()
	}
	for place[p.peek()] > 0 {
		token := p.next()
		if strings.Contains(seen, token) {
			p.fail("%s comes twice in a row; group with { }", token)
		}
		parts[place[token]], seen = p.atom(), seen+token
	}
	if seen == "" {
		return parts[0]
	}
	return Node{Kind: Scripts, Args: parts}
}

// atom reads a character, a group, or a command with its arguments.
func (p *parser) atom() Node {
	n := Node{Command: p.next()}
	switch token := n.Command; {
	case token == "{":
		return p.group("}")
	case token == "":
		p.fail("it ends too soon; a } or an argument is missing")
	case token == "}" || token == "_" || token == "^":
		p.fail("a %s is out of place", token)
	case spaces[token] > 0:
		n.Kind = Space
	case slices.Contains(functions, token):
		n.Kind, n.Text = Function, token[1:]
	case token == `\text` || token == `\textrm` || token == `\mbox`:
		n.Kind, n.Text = Words, p.words()
	case slices.Contains(fonts, token):
		n.Kind, n.Args = Font, []Node{p.atom()}
	case accents[token] != "":
		n.Kind, n.Args = Accent, []Node{p.atom()}
	case token == `\frac` || token == `\tfrac` || token == `\dfrac`:
		n.Kind, n.Args = Fraction, []Node{p.atom(), p.atom()}
	case token == `\sqrt`:
		if p.peek() == "[" {
			p.fail(`\sqrt[n] cannot be drawn; write ^{1/n}`)
		}
		n.Kind, n.Args = Root, []Node{p.atom()}
	default:
		return p.symbol(token)
	}
	return n
}

// symbol gives a character its command, whichever of the two was written.
func (p *parser) symbol(token string) Node {
	switch i := slices.Index(symbols, token); {
	case i >= 0 && i%2 == 0:
		return Node{Kind: Symbol, Command: token, Text: symbols[i+1]}
	case i >= 0:
		return Node{Kind: Symbol, Command: symbols[i-1], Text: token}
	case token[0] == '\\':
		p.fail("%s is not among the symbols and commands that figures can draw", token)
	}
	return Node{Kind: Symbol, Text: token}
}

// words reads the argument of \text, in which _ and ^ stand for themselves.
func (p *parser) words() (text string) {
	p.peek()
	for depth := 0; len(p.tokens) > 0; {
		token := p.tokens[0]
		switch p.tokens = p.tokens[1:]; {
		case token == "{":
			depth++
		case token == "}":
			depth--
		case spaces[token] > 0:
			text += " "
		case token[0] == '\\':
			text += p.symbol(token).Text
		default:
			text += token
		}
		if depth == 0 {
			return text
		}
	}
	p.fail("it ends too soon; a } or an argument is missing")
	return ""
}
