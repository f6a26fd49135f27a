package answer

// Reach is the limits of a verdict of Safe or Fixable, for answers that are laid out elsewhere. It
// is empty, or starts with a comma.
func Reach(r *Result) string { return reach(r, !r.isBounded()) }

// Cuts is the part of Reach that is not about a bound.
func Cuts(r *Result) string { return cuts(r) }
