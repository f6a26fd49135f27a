package lang

// Within is the Index of a jump, in what a pass gives to Expand, that goes to the instruction at
// that distance from the start of the same list, or just past its end.
func Within(distance int) int { return None - 1 - distance }

// Expand replaces each instruction by a list, and keeps every jump on its target. It leaves the
// old Code as it was. The program must be finished again afterwards.
func (p *Proc) Expand(replace func(Instr) []Instr) {
	code, starts := make([]Instr, 0, len(p.Code)), make([]int, len(p.Code)+1)
	var outward []int // the jumps that still name an old instruction
	for pc, old := range p.Code {
		for _, in := range replace(old) {
			switch {
			case in.Op != Jump && in.Op != Branch:
			case in.Index < None:
				in.Index = starts[pc] + Within(in.Index)
			default:
				outward = append(outward, len(code))
			}
			code = append(code, in)
		}
		starts[pc+1] = len(code)
	}
	for _, pc := range outward {
		code[pc].Index = starts[code[pc].Index]
	}
	p.Code = code
}
