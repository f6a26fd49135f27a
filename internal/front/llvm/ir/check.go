package ir

// checkOperands sees that an instruction has as many operands and labels as its readers count on.
func (p *parser) checkOperands(op token, in *Instr) {
	args, labels := len(in.Args), len(in.Labels)
	ok := labels == 0
	switch {
	case in.IsBinary():
		ok = ok && args == 2
	case in.IsCast():
		ok = ok && args == 1
	case operandCounts[in.Op] > 0:
		ok = ok && args == operandCounts[in.Op]
	case in.Op == "getelementptr":
		ok = ok && args > 0
	case in.Op == "br":
		ok = args <= 1 && labels == args+1
	case in.Op == "switch", in.Op == "phi":
		ok = args > 0 && labels == args
	case in.Op == "invoke":
		ok = labels == 2
	}
	if !ok {
		p.failAt(op, "this %s has the wrong operands", in.Op)
	}
	needsOrdering := in.Op == "fence" || in.Op == "atomicrmw" || in.Op == "cmpxchg"
	if needsOrdering && !in.Mode.IsAtomic() || in.Op == "cmpxchg" && !in.Failure.IsAtomic() {
		p.failAt(op, "this %s needs an ordering", in.Op)
	}
}

// inferType gives an instruction the type that its operands imply.
func (p *parser) inferType(op token, in *Instr) {
	if in.IsBinary() {
		in.Type = in.Args[0].Type
	}
	switch in.Op {
	case "freeze", "fneg", "insertelement":
		in.Type = in.Args[0].Type
	case "select", "atomicrmw":
		in.Type = in.Args[1].Type
	case "icmp", "fcmp":
		in.Type = withLanes(in.Args[0].Type, BoolType)
	case "cmpxchg":
		in.Type = structOf(false, in.Args[1].Type, BoolType)
	case "extractelement":
		in.Type = in.Args[0].Type.Lane()
	case "shufflevector":
		in.Type = withLanes(in.Args[2].Type, in.Args[0].Type.Lane())
	case "extractvalue":
		in.Type = p.memberType(op, in)
	case "insertvalue":
		p.memberType(op, in)
		in.Type = in.Args[0].Type
	}
}

func (p *parser) memberType(op token, in *Instr) *Type {
	t := in.Args[0].Type
	for _, index := range in.Indices {
		t, _ = t.Member(index)
		if t == nil {
			p.failAt(op, "this %s names a member that its operand lacks", in.Op)
		}
	}
	return t
}

// withLanes returns a vector of elem that is as long as another; or elem, if that is no vector.
func withLanes(other, elem *Type) *Type {
	if other.Kind != Vector {
		return elem
	}
	return &Type{Kind: Vector, Len: other.Len, Elem: elem, Size: other.Len * elem.Size, Align: elem.Align}
}
