// Command dct generates the AVX2 kernels of internal/dct. Each does what its
// plain Go twin in that package does, and the twin documents it.
package main

import (
	"flag"
	"go/token"
	"go/types"
	"log"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes in bytes.
const (
	floatSize   = 8
	vectorSize  = 4 * floatSize
	elementSize = 2 * vectorSize
	twiddleSize = 2 * floatSize
)

// ctx collects the kernels. Avo's own global context takes no parsed signature.
var ctx = build.NewContext()

func main() {
	build.ConstraintExpr("!purego")
	set := flag.NewFlagSet("dct", flag.ExitOnError)
	flags := build.NewFlags(set)
	if err := set.Parse(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
	for _, radix := range []int{2, 3, 4, 5, 7, 11, 13} {
		passes(radix)
	}
	movers()
	gather()
	scatter()
	filter()
	os.Exit(build.Main(flags.Config(), ctx))
}

// function starts a kernel. The package's types appear in signatures only as
// the items of slices, so avo needs no more than their names, and the generator
// runs even when the package does not compile.
func function(name, signature string) {
	pkg := types.NewPackage("dct", "dct")
	for _, item := range []string{"element", "tap", "toeplitz"} {
		object := types.NewTypeName(token.NoPos, pkg, item, nil)
		types.NewNamed(object, types.NewStruct(nil, nil), nil)
		pkg.Scope().Insert(object)
	}
	parsed, err := gotypes.ParseSignatureInPackage(pkg, signature)
	if err != nil {
		log.Fatalf("signature of %s: %v", name, err)
	}
	ctx.Function(name)
	ctx.Signature(parsed)
	ctx.Pragma("noescape")
}

// constants starts a read-only table.
func constants(name string) operand.Mem {
	table := ctx.StaticGlobal(name)
	ctx.DataAttributes(attr.RODATA | attr.NOPTR)
	return table
}

func finish() {
	ctx.VZEROUPPER()
	ctx.RET()
}

func base(slice string) reg.Register { return ctx.Load(ctx.Param(slice).Base(), ctx.GP64()) }

func length(slice string) reg.Register { return ctx.Load(ctx.Param(slice).Len(), ctx.GP64()) }

func argument(name string) reg.Register { return ctx.Load(ctx.Param(name), ctx.GP64()) }

// times returns factor·r in a new register.
func times(r reg.Register, factor int) reg.Register {
	product := ctx.GP64()
	ctx.IMUL3Q(operand.I32(factor), r, product)
	return product
}

func at(p reg.Register, offset int) operand.Mem { return operand.Mem{Base: p, Disp: offset} }

func advance(p reg.Register, bytes int) { ctx.ADDQ(operand.I32(bytes), p) }

// repeat emits body in a loop that counts n down to 0, where it may start.
func repeat(n reg.Register, body func()) {
	ctx.TESTQ(n, n)
	ctx.JZ(operand.LabelRef("done"))
	ctx.Label("loop")
	body()
	ctx.DECQ(n)
	ctx.JNZ(operand.LabelRef("loop"))
	ctx.Label("done")
}
