package engine

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"fender/avoid"
	"fender/explore/sample"
	"fender/internal/space"
	"fender/rlx"
)

// To show that no serial order explains some results can take exponential time: twenty pushes in eight
// threads can leave a stack in too many states. Such a run looks wrong and proves nothing. But the same
// fault nearly always shows in two of those threads, where it can be proved. So a client that defeats
// the judge has its parts sampled, and is then sampled again, under what they have found.

// How long a judge tries, before and after it has been defeated.
const fullPatience, shortPatience = 2048, 256

// A question is Check or Infer.
type question func(subject sample.Subject, known avoid.Formula, options sample.Options) (sample.Result, error)

func (x randomRuns) sampleWithParts(run *Run, atoms rlx.Atoms, options sample.Options, ask question, done func(Survey) bool) (Survey, error) {
	var all Survey
	look := func(run *Run, patience int, options sample.Options) (Survey, error) {
		return x.sample(run, atoms, patience, func(subject sample.Subject) (sample.Result, error) { return ask(subject, all.Formula(), options) })
	}
	first := options
	first.StopsIfUnjudged = true
	all, err := look(run, fullPatience, first)
	if err != nil || all.Sampled.Unjudged == 0 || done(all) {
		return all, err
	}
	all.Coverage, all.Sampled.Unjudged, all.Sampled.Quiet = nil, 0, 0

	// The parts share a round. The whole gets a short one, since each of its runs costs a hundred of theirs.
	const partRuns, wholeRuns = 50_000, 1_000
	parts, share := partsOf(run.ClientText()), options
	share.Runs = max(1, cmp.Or(options.Runs, partRuns)/int64(len(parts)))
	for _, text := range parts {
		client, err := run.library.ParseClient(text)
		if err != nil {
			return all, err
		}
		share.Seed++
		s, err := look(x.ClientRun(run.library, client), fullPatience, share)
		// A part may hang or fail for want of the other threads, and that says nothing of the whole.
		s.Findings = slices.DeleteFunc(s.Findings, func(f Finding) bool { return f.Violation.Kind != space.Rejected || len(f.Clause) == 0 })
		s.Coverage, s.Sampled.Parts = nil, 1
		all.Add(s)
		if err != nil || done(all) {
			return all, err
		}
	}
	options.Runs = cmp.Or(options.Runs, wholeRuns)
	s, err := look(run, shortPatience, options)
	all.Add(s)
	return all, err
}

// partsOf pairs each thread of a client with the next, and keeps their first few calls.
func partsOf(client string) (parts []string) {
	const mostCalls = 5
	setup, rest, hasSetup := strings.Cut(client, "(")
	if !hasSetup {
		setup, rest = "", client
	}
	concurrent, _, _ := strings.Cut(rest, ")")
	threads := strings.Split(concurrent, "|")
	for i, thread := range threads {
		calls := 0
		if end := strings.IndexFunc(thread, func(r rune) bool {
			if unicode.IsLetter(r) {
				calls++
			}
			return calls > mostCalls
		}); end >= 0 {
			threads[i] = thread[:end]
		}
	}
	for i := range threads {
		next := (i + 1) % len(threads)
		if part := setup + "(" + threads[min(i, next)] + "|" + threads[max(i, next)] + ")"; !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	return parts
}
