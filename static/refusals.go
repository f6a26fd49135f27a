package static

import (
	"slices"

	"fender/lang"
)

// findRefusal returns an error if a thread can reach something that the front end could not even
// approximate. The path would end there, and all the accesses behind it would be missed.
func findRefusal(g *graph) error {
	runs := make([]bool, g.nodes())
	flood(runs, g.rootStarts(), g.descend)
	for n := range g.nodes() {
		if in := g.instr(n); runs[n] && in.Refuses && len(g.localSuccessors(nil, n)) == 0 {
			return in.Pos.Errorf("%s", in.Text)
		}
	}
	return nil
}

// trustLibrary forgets the stuck delays that lie within one call of a library, such as realloc or the
// destructor of a std::thread, and returns the texts of those calls. Their code is not the user's.
func (p *pathFinder) trustLibrary() (calls []string) {
	p.stuck = slices.DeleteFunc(p.stuck, func(d delay) bool {
		first, then := p.instr(p.events[d.first].node), p.instr(p.events[d.then].node)
		if first.Access == lang.None || then.Access == lang.None {
			return false
		}
		a, b := &p.program.Accesses[first.Access], &p.program.Accesses[then.Access]
		isTrusted := a.InLibrary && b.InLibrary && a.Pos == b.Pos
		if isTrusted && !slices.Contains(calls, a.Text) {
			calls = append(calls, a.Text)
		}
		return isTrusted
	})
	return calls
}
