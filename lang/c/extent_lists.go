package c

import (
	"fender/internal/base/source"
	"fender/internal/front/preprocess"
)

// A macro may list uses of another, which is defined anew for each purpose:
//
//	#define FIELDS X(hits) X(misses)
//
// That gives members in one place and statements in another, so no repair can go into the list.

// isInList reports whether a text in a macro's body is the use of a macro with several definitions.
func (u *unit) isInList(o *preprocess.Origin) bool {
	if o.Body == nil {
		return false
	}
	if u.listed == nil {
		u.listed = map[source.Pos]bool{}
		leadsTo := map[source.Pos]source.Pos{}
		for i := range u.list {
			if u.list[i].trail.Opens == nil {
				continue
			}
			starts := u.list[i].starts()
			for level, use := range starts[:len(starts)-1] {
				inner := starts[level+1].From
				if use.Body == nil || use.IsParameter {
					continue
				}
				if other, seen := leadsTo[use.From]; seen && other != inner {
					u.listed[use.From] = true
				}
				leadsTo[use.From] = inner
			}
		}
	}
	return u.listed[o.From]
}
