// Package clients lists every client of a program up to some bounds.
package clients

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fender/lang"
)

// Max is the most clients in one sweep.
const Max = 1_000_000

// Bounds admit the clients with up to Init operations to set up, and then up to Ops more, in up to
// Threads threads.
type Bounds struct{ Init, Ops, Threads int }

var errTooMany = errors.New("these bounds give more than the limit of 1,000,000 clients: lower --init, --ops or --threads, or narrow the ranges of the operations")

// All lists the clients within the bounds, fewest operations first. The operations of a role stay in
// one thread, and of the clients that differ only in the order of their threads, one is listed.
func All(program *lang.Program, bounds Bounds) ([]string, error) {
	switch {
	case len(program.Operations) == 0:
		return nil, program.File.At(0).Errorf("a sweep calls operations, and the program declares no op: for its own threads, use fender infer")
	case bounds.Init < 0:
		return nil, errors.New("--init cannot be negative")
	case bounds.Ops < 1 || bounds.Threads < 1:
		return nil, errors.New("--ops and --threads must be at least 1")
	case bounds.Init > lang.MaxCalls-bounds.Ops:
		return nil, fmt.Errorf("--init and --ops add up to more than the limit of %d operations", lang.MaxCalls)
	}
	e := &enumeration{mostThreads: bounds.Threads}
	for _, op := range program.Operations {
		e.addLetters(op.Role, string(op.Letter), "", op.Args)
	}
	setups, bodies := make([][]string, bounds.Init+1), make([][]string, bounds.Ops+1)
	var all []string
	for size := 1; size <= bounds.Init+bounds.Ops; size++ {
		for ops := max(1, size-bounds.Init); ops <= min(size, bounds.Ops); ops++ {
			init := size - ops
			if setups[init] == nil {
				setups[init] = e.setups(init)
			}
			if bodies[ops] == nil {
				bodies[ops] = e.bodies(ops)
			}
			if e.tooMany || int64(len(setups[init]))*int64(len(bodies[ops])) > int64(Max-len(all)) {
				return nil, errTooMany
			}
			for _, setup := range setups[init] {
				for _, body := range bodies[ops] {
					all = append(all, join(setup, body))
				}
			}
		}
	}
	return all, nil
}

func join(setup, body string) string {
	if setup == "" {
		return body
	}
	return setup + "(" + body + ")"
}

// split undoes join. Operations that run at the end stay with the body.
func split(client string) (setup, body string) {
	if setup, body, found := strings.Cut(client, "("); found {
		return setup, body
	}
	return "", client + ")"
}

// A letter is an operation, with a value picked from each of its ranges.
type letter struct{ text, role string }

// A word is the operations of one thread, as indices of letters.
type word []int

type enumeration struct {
	letters     []letter
	mostThreads int
	tooMany     bool
}

func (e *enumeration) addLetters(role, text, separator string, args []lang.Arg) {
	switch {
	case len(args) == 0:
		e.letters = append(e.letters, letter{text, role})
		e.tooMany = len(e.letters) > Max
	case args[0].Low == args[0].High:
		e.addLetters(role, text, separator, args[1:])
	default:
		for i := int64(0); i <= args[0].High-args[0].Low && !e.tooMany; i++ {
			e.addLetters(role, text+separator+strconv.FormatInt(args[0].Low+i, 10), ",", args[1:])
		}
	}
}

// words calls visit with each word of a length that starts with prefix, and has no taken role.
func (e *enumeration) words(prefix word, length int, taken []string, visit func(word)) {
	if len(prefix) == length {
		visit(prefix)
		return
	}
	for i := 0; i < len(e.letters) && !e.tooMany; i++ {
		if !slices.Contains(taken, e.letters[i].role) {
			e.words(append(prefix, i), length, taken, visit)
		}
	}
}

func (e *enumeration) spell(threads ...word) string {
	var text strings.Builder
	for i, thread := range threads {
		if i > 0 {
			text.WriteByte('|')
		}
		for _, index := range thread {
			text.WriteString(e.letters[index].text)
		}
	}
	return text.String()
}

func (e *enumeration) setups(length int) (setups []string) {
	e.words(nil, length, nil, func(w word) {
		setups = append(setups, e.spell(w))
		e.tooMany = len(setups) > Max
	})
	return setups
}

// bodies lists the ways to run so many operations in threads, fewest threads first. Each has its
// threads in one canonical order: the longest first, and then by their letters.
func (e *enumeration) bodies(ops int) (bodies []string) {
	var extend func(threads []word, ops, more int, taken []string)
	extend = func(threads []word, ops, more int, taken []string) {
		if more == 0 {
			bodies = append(bodies, e.spell(threads...))
			e.tooMany = len(bodies) > Max
			return
		}
		longest, last := ops-(more-1), word(nil)
		if len(threads) > 0 {
			last = threads[len(threads)-1]
			longest = min(longest, len(last))
		}
		for length := longest; length*more >= ops; length-- {
			e.words(nil, length, taken, func(w word) {
				if cmp.Or(len(last)-len(w), slices.Compare(w, last)) >= 0 || last == nil {
					extend(append(threads, w), ops-length, more-1, e.withRoles(taken, w))
				}
			})
		}
	}
	for threads := 1; threads <= min(ops, e.mostThreads); threads++ {
		extend(nil, ops, threads, nil)
	}
	return bodies
}

func (e *enumeration) withRoles(taken []string, w word) []string {
	for _, index := range w {
		if role := e.letters[index].role; role != "" && !slices.Contains(taken, role) {
			taken = append(slices.Clip(taken), role)
		}
	}
	return taken
}
