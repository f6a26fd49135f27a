package runtime

import "fender/lang"

// findNeighbours gives an access the sites that nothing parts it from: no access, call or branch.
func findNeighbours(program *lang.Program) {
	for _, proc := range program.Procs {
		isTarget := make([]bool, len(proc.Code))
		for _, in := range proc.Code {
			if in.Op == lang.Jump || in.Op == lang.Branch {
				isTarget[in.Index] = true
			}
		}
		site, access := lang.None, lang.None
		for pc, in := range proc.Code {
			if isTarget[pc] {
				site = lang.None
			}
			switch {
			case in.Op == lang.Pass:
				if access != lang.None {
					program.Accesses[access].After = in.Index
				}
				site, access = in.Index, lang.None
			case in.Op.IsAccess():
				if site != lang.None {
					program.Accesses[in.Access].Before = site
				}
				site, access = lang.None, in.Access
			case in.Op == lang.Branch: // both ways on are behind the site, but only one leads to the next
				access = lang.None
			case in.Op == lang.Jump, in.Op == lang.Invoke, in.Op == lang.Return, in.Op == lang.Exit:
				site, access = lang.None, lang.None
			}
		}
	}
}
