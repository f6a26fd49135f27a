package fender_test

import (
	"context"
	"fmt"
	"log"

	"fender"
)

const handOver = `shared data, ready
thread A {
  store data = 42
  store ready = 1
}
thread B {
  load seen = ready
  load value = data
  assert !seen || value == 42
}
`

func ExampleCheck() {
	for _, model := range []string{"tso", "pso"} {
		program, err := fender.Load("hand-over.rlx", []byte(handOver), model, nil)
		if err != nil {
			log.Fatal(err)
		}
		result, err := fender.Check(context.Background(), program, fender.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(model, result.Verdict)
	}
	// Output:
	// tso safe
	// pso violated
}

func ExampleInfer() {
	program, err := fender.Load("hand-over.rlx", []byte(handOver), "rmo", nil)
	if err != nil {
		log.Fatal(err)
	}
	result, fenced, err := fender.Infer(context.Background(), program, fender.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at cost %d\n%s", result.Verdict, result.Placements[0].Cost, fenced)
	// Output:
	// fixable at cost 4
	// shared data, ready
	// thread A {
	//   store data = 42
	//   fence store-store
	//   store ready = 1
	// }
	// thread B {
	//   load seen = ready
	//   fence load-load
	//   load value = data
	//   assert !seen || value == 42
	// }
}

func ExampleWeaken() {
	const tooStrong = `shared data, ready
thread A {
  store.sc data = 42
  store.sc ready = 1
}
thread B {
  load.sc seen = ready
  load.sc value = data
  assert !seen || value == 42
}
`
	program, err := fender.Load("hand-over.rlx", []byte(tooStrong), "c11", nil)
	if err != nil {
		log.Fatal(err)
	}
	result, _, err := fender.Weaken(context.Background(), program, fender.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, change := range result.Weakening.Changes {
		fmt.Println(change.Line, change.Order)
	}
	// Output:
	// 3 relaxed
	// 4 release
	// 7 acquire
	// 8 relaxed
}
