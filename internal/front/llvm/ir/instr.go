package ir

import "fender/lang"

// An Instr is an instruction, or a constant expression. Its Args are in the order of the text. A
// record of debug information is read as the call that it was before LLVM 19.
type Instr struct {
	Op     string // as LLVM spells it
	Name   string // of its result
	Type   *Type  // of its result
	Args   []Value
	Labels []string // where it goes; for a phi, where each argument comes from
	Offset int      // in the module's text
	Debug  NodeID   // its DILocation

	Callee    Value
	Elem      *Type   // what an alloca holds, or a getelementptr steps over
	Predicate string  // of a comparison; the operation of an atomicrmw
	Indices   []int64 // of extractvalue and insertvalue
	Allocates NodeID  // the type that a call of operator new makes room for

	Mode, Failure lang.Mode
	Align         int64
	Weak          bool
	InBounds      bool
	OwnThread     bool // it orders only against the thread's signal handlers
}

var (
	binaryOps = wordSet("add sub mul udiv sdiv urem srem shl lshr ashr and or xor fadd fsub fmul fdiv frem")
	castOps   = wordSet(`trunc zext sext ptrtoint ptrtoaddr inttoptr bitcast addrspacecast
		fptrunc fpext fptoui fptosi uitofp sitofp`)
	flagWords = wordSet(`nuw nsw nusw exact disjoint nneg samesign inbounds inalloca atomic volatile weak
		fast nnan ninf nsz arcp contract afn reassoc inrange`)
	orderings = map[string]lang.Mode{
		"unordered": lang.Relaxed, "monotonic": lang.Relaxed, "acquire": lang.Acquiring, "release": lang.Releasing,
		"acq_rel": lang.AcqRel, "seq_cst": lang.SeqCst,
	}
	operandCounts = map[string]int{
		"icmp": 2, "fcmp": 2, "select": 3, "freeze": 1, "fneg": 1, "load": 1, "store": 2, "cmpxchg": 3, "atomicrmw": 2,
		"extractvalue": 1, "insertvalue": 2, "extractelement": 2, "insertelement": 3, "shufflevector": 3, "resume": 1,
	}
)

// IsBinary reports whether the instruction is arithmetic on two operands of its own type.
func (in *Instr) IsBinary() bool { return binaryOps[in.Op] }

// IsCast reports whether the instruction converts its operand to another type.
func (in *Instr) IsCast() bool { return castOps[in.Op] }

func (p *parser) instruction() *Instr {
	in := &Instr{Offset: p.token.start, Type: VoidType, Mode: lang.Plain}
	if p.token.kind == groupToken {
		p.debugRecord(in)
		return in
	}
	if p.token.kind == localToken {
		in.Name = p.take().text
		p.expect("=")
	}
	op := p.take()
	if op.is("tail") || op.is("musttail") || op.is("notail") {
		op = p.take()
	}
	if op.kind != wordToken || !isNameByte(op.text[0]) {
		p.failAt(op, "expected an instruction, not %s", op)
	}
	in.Op = op.text
	p.flags(in)
	p.operands(in)
	p.trailer(in)
	p.checkOperands(op, in)
	p.inferType(op, in)
	return in
}

func (p *parser) debugRecord(in *Instr) {
	name := p.take()
	in.Op, in.Callee = "call", Value{Form: Global, Type: PointerType, Text: "llvm.dbg.value"}
	if name.text != "dbg_declare" {
		p.skip()
		return
	}
	in.Callee.Text = "llvm.dbg.declare"
	p.expect("(")
	p.list(")", func() { in.Args = append(in.Args, p.metadataValue()) })
}

func (p *parser) flags(in *Instr) {
	for p.token.kind == wordToken && flagWords[p.token.text] {
		switch p.take().text {
		case "volatile":
			in.Mode = lang.Volatile
		case "weak":
			in.Weak = true
		case "inbounds":
			in.InBounds = true
		case "inrange":
			p.skip()
		}
	}
}

func (p *parser) operands(in *Instr) {
	switch op := in.Op; {
	case op == "icmp", op == "fcmp":
		in.Predicate = p.take().text
		p.pair(in)
	case in.IsBinary():
		p.pair(in)
	case in.IsCast():
		in.Args = []Value{p.typedValue()}
		p.expect("to")
		in.Type = p.parseType()
	case op == "load":
		in.Type = p.parseType()
	case op == "alloca", op == "getelementptr":
		in.Type, in.Elem = PointerType, p.parseType()
	case op == "atomicrmw":
		in.Predicate = p.take().text
		p.operand(in)
	case op == "call", op == "invoke":
		p.call(in)
	case op == "phi":
		in.Type = p.parseType()
		p.incoming(in)
	case op == "landingpad":
		p.landingPad(in)
	case op == "ret" && p.token.is("void"):
		p.take()
	case operandCounts[op] > 0, op == "ret", op == "br", op == "switch":
		p.operand(in)
	case op == "fence", op == "unreachable":
	default: // it is refused if a run reaches it
		for !p.token.startsLine {
			p.skip()
		}
		if p.accept("to") { // the second line of a callbr
			for !p.token.startsLine {
				p.skip()
			}
		}
	}
}

func (p *parser) pair(in *Instr) {
	first := p.typedValue()
	p.expect(",")
	in.Args = []Value{first, p.value(first.Type)}
}

// operand reads a label or a value.
func (p *parser) operand(in *Instr) {
	if p.accept("label") {
		in.Labels = append(in.Labels, p.take().text)
	} else {
		in.Args = append(in.Args, p.typedValue())
	}
}

func (p *parser) incoming(in *Instr) {
	p.expect("[")
	in.Args = append(in.Args, p.value(in.Type))
	p.expect(",")
	in.Labels = append(in.Labels, p.take().text)
	p.expect("]")
}

func (p *parser) call(in *Instr) {
	for !p.token.startsType() {
		p.skip()
	}
	in.Type = p.parseType()
	if p.token.is("(") { // the parameters of a variadic function
		p.skip()
	}
	in.Callee = p.value(PointerType)
	p.expect("(")
	p.list(")", func() { in.Args = append(in.Args, p.typedValue()) })
	for !p.token.startsLine && !p.token.is(",") && !p.token.is("to") && !p.token.is("}") {
		p.skip()
	}
	if in.Op == "invoke" {
		p.expect("to")
		p.operand(in)
		p.expect("unwind")
		p.operand(in)
	}
}

// landingPad keeps the types that are caught as arguments. A filter catches nothing.
func (p *parser) landingPad(in *Instr) {
	in.Type = p.parseType()
	p.accept("cleanup")
	for p.token.is("catch") || p.token.is("filter") {
		catches := p.take().is("catch")
		clause := p.typedValue()
		if catches {
			in.Args = append(in.Args, clause)
		}
	}
}

// trailer reads further operands, orderings, an alignment and metadata.
func (p *parser) trailer(in *Instr) {
	for !p.token.startsLine {
		switch t := p.token; {
		case t.is(","):
			p.take()
			p.trailingItem(in)
		case t.is("syncscope"):
			p.take()
			in.OwnThread = true
			p.skip()
		case t.is("[") && in.Op == "switch":
			p.cases(in)
		case t.kind == wordToken && orderings[t.text] != lang.Native:
			if in.Mode.IsAtomic() {
				in.Failure = orderings[p.take().text]
			} else {
				in.Mode = orderings[p.take().text]
			}
		default:
			return
		}
	}
}

func (p *parser) trailingItem(in *Instr) {
	switch t := p.token; {
	case t.kind == metadataToken:
		p.take()
		node := p.nodeReference()
		switch t.text {
		case "dbg":
			in.Debug = node
		case "heapallocsite":
			in.Allocates = node
		}
	case t.is("align"):
		p.take()
		in.Align = p.count()
	case t.is("addrspace"):
		p.take()
		p.skip()
	case in.Op == "phi":
		p.incoming(in)
	case in.Op == "extractvalue", in.Op == "insertvalue" && len(in.Args) == 2:
		in.Indices = append(in.Indices, p.count())
	default:
		p.operand(in)
	}
}

func (p *parser) cases(in *Instr) {
	p.expect("[")
	for !p.token.is("]") {
		p.operand(in)
		p.expect(",")
		p.operand(in)
	}
	p.take()
}
