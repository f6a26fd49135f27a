// This program uses the released packages from another module. Each line of its output is a fact.
package main

import (
	"context"
	"fmt"
	"time"

	"fender"
	"fender/avoid"
	"fender/examples"
	"fender/implement"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
	"fender/repair"
	"fender/static"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	file, _ := examples.Read("message-passing.rlx")
	for _, model := range []string{"", "tso", "pso", "armv8"} {
		program := must(fender.Load("mine.rlx", file.Bytes(), model, nil))
		checked := must(fender.Check(ctx, program, fender.Options{Buffer: new(4), Timeout: time.Minute, Jobs: 1}))
		fmt.Printf("Check %q = %s %s %v %t\n", model, checked.Verdict, checked.Model, checked.Buffer, checked.Trace != nil)
		inferred, fenced, err := fender.Infer(ctx, program, fender.Options{})
		fmt.Printf("Infer %q = %s %d %q\n", model, inferred.Verdict, inferred.LowerBound, must(fenced, err))
	}
	_, err := fender.Load("bad.rlx", []byte("thread A { store y = 1 }"), "", nil)
	fmt.Printf("Load error = %.12s\n", err)

	rmo := must(models.Load("rmo"))
	program := must(lang.Parse(file, nil))
	fmt.Println("lang.Parse =", len(program.Threads), len(program.Accesses), program.Accesses[0].Pos.Line())
	fmt.Println("static.Analyse =", must(static.Analyse(ctx, program, rmo, static.Options{})).Events)

	first, second := avoid.Atom{Form: avoid.Ordered, A: 0, B: 1}, avoid.Atom{Form: avoid.Ordered, A: 2, B: 3}
	formula := avoid.Formula{avoid.NewClause(first), avoid.NewClause(first, second)}.Minimal()
	sets, total := avoid.MinimalSets(formula, 0)
	fmt.Println("avoid.MinimalSets =", len(formula), sets[0][0] == first, total)

	placed := must(implement.Place(ctx, program, rmo, nil, implement.Options{}))
	fmt.Println("implement.Place =", placed.Placements[0].Cost, placed.IsCheapest())

	ring, _ := examples.Read("c/spsc-ring.c")
	fmt.Println("c.Parse =", len(must(c.Parse(ring, c.Config{Model: must(models.Load("tso"))})).Accesses) > 0)

	protocol, _ := examples.Read("protocols/tmr.gcl")
	fmt.Println("repair.Repair =", must(repair.Repair(ctx, protocol, repair.Options{})).Verdict)
}
