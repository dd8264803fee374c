// Command generator writes the AVX2 kernel of the package above it. The portable kernel there explains what is
// computed. A method here that has the name of one of its functions emits the instructions for that function.
//
// It is a module of its own, so that users of wcbplan do not download avo.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func main() {
	commandLine := flag.NewFlagSet("generator", flag.ExitOnError)
	flags := build.NewFlags(commandLine)
	if err := commandLine.Parse(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
	e := &emitter{Context: build.NewContext(), constants: map[uint32]operand.Mem{}}
	e.ConstraintExpr("!purego")
	e.receiver("physicalOneFrameAVX2", e.physicalOneFrame)
	e.receiver("physicalCompetingAVX2", e.physicalCompeting)
	e.receiver("linksOneFrameAVX2", e.linksOneFrame)
	e.receiver("linksCompetingAVX2", e.linksCompeting)
	file, err := e.Result()
	if err != nil {
		log.Fatal(err)
	}
	// The compiler writes the offset of every struct field into this header.
	file.Includes = append(file.Includes, "go_asm.h")
	os.Exit(build.Main(flags.Config(), e.Context))
}

// receiver emits a function that takes a pointer to a Step.
func (e *emitter) receiver(name string, body func()) {
	e.Function(name)
	e.Attributes(build.NOSPLIT)
	e.SignatureExpr("func(step *byte)")
	e.step = e.Load(e.Param("step"), e.GP64())
	e.reached = e.word(operand.U32(0))
	body()
	e.VZEROUPPER()
	e.RET()
}
