//go:build js && wasm

// Command playground gives JavaScript one function, fenderAnswer, from a request's JSON to its reply's.
package main

import (
	"context"
	"syscall/js"

	"fender/cmd/internal/playground"
)

func main() {
	js.Global().Set("fenderAnswer", js.FuncOf(func(_ js.Value, args []js.Value) any {
		return playground.Answer(context.Background(), args[0].String())
	}))
	select {}
}
