package ir

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// A Form is a way of writing an operand.
type Form uint8

// The forms. The comments name the fields of [Value] that each uses.
const (
	Zero       Form = iota // also null, undef and poison
	Number                 // Low, High: the bits of an integer or a float
	Local                  // Text
	Global                 // Text
	Bytes                  // Text
	Aggregate              // Elems
	Splat                  // Elems[0], in each lane of a vector
	Expression             // Instr
	Assembly               // Text, Constraints
	Metadata               // Node; or Elems[0], if it wraps a value
	Unknown                // Text names a constant that is not understood
)

// A Value is an operand or a constant.
type Value struct {
	Form        Form
	Type        *Type
	Low, High   int64
	Text        string
	Constraints string
	Elems       []Value
	Instr       *Instr
	Node        NodeID

	// ByValue, on an argument, is the type of the object that the callee gets a copy of.
	ByValue *Type
	// Pointee, on an operand of assembly, is the type of the memory that it names.
	Pointee *Type
	Align   int64 // of what an argument points to, if it is stated
}

var constantWords = wordSet(`true false null none undef poison zeroinitializer c splat asm blockaddress
	dso_local_equivalent no_cfi ptrauth getelementptr add sub mul shl lshr ashr and or xor icmp select
	trunc zext sext ptrtoint ptrtoaddr inttoptr bitcast addrspacecast`)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// isAttribute reports whether a token between a type and a value is still an attribute.
func (t token) isAttribute() bool {
	if t.kind != wordToken {
		return t.kind == stringToken
	}
	return 'a' <= t.text[0] && t.text[0] <= 'z' && !constantWords[t.text]
}

func (p *parser) typedValue() Value {
	isMetadata := p.token.is("metadata")
	t := p.parseType()
	if isMetadata {
		return p.metadataValue()
	}
	attributes := p.attributes()
	v := p.value(t)
	v.ByValue, v.Pointee, v.Align = attributes.ByValue, attributes.Pointee, attributes.Align
	return v
}

// attributes reads those of an argument or a parameter.
func (p *parser) attributes() (v Value) {
	for p.token.isAttribute() {
		switch word := p.take(); {
		case word.is("align"):
			v.Align = p.count()
		case word.is("byval"):
			v.ByValue = p.typeInBrackets()
		case word.is("elementtype"):
			v.Pointee = p.typeInBrackets()
		case p.token.is("("):
			p.skip()
		case p.token.is("="):
			p.take()
			p.take()
		}
	}
	return v
}

func (p *parser) typeInBrackets() *Type {
	p.expect("(")
	t := p.parseType()
	p.expect(")")
	return t
}

func (p *parser) metadataValue() Value {
	defer p.descend()()
	v := Value{Form: Metadata, Type: VoidType}
	if p.token.kind == metadataToken {
		v.Node = p.nodeReference()
	} else {
		v.Elems = []Value{p.typedValue()}
	}
	return v
}

func (p *parser) value(t *Type) Value {
	defer p.descend()()
	first := p.take()
	v := Value{Type: t, Text: first.text}
	switch {
	case first.kind == localToken:
		v.Form = Local
	case first.kind == globalToken:
		v.Form = Global
	case first.kind != wordToken:
		p.failAt(first, "expected a value, not %s", first)
	case first.is("["), first.is("{"), first.is("<"):
		return p.aggregate(first, t)
	case constantWords[first.text]:
		return p.wordConstant(first, v)
	default:
		v.Form = Number
		p.number(first, &v)
	}
	return v
}

func (p *parser) wordConstant(word token, v Value) Value {
	switch word.text {
	case "false", "null", "none", "undef", "poison", "zeroinitializer":
	case "true":
		v.Form, v.Low = Number, 1
	case "c":
		v.Form, v.Text = Bytes, p.take().text
		if v.Type.Kind != Array || v.Type.Elem.Bits != 8 || v.Type.Len != int64(len(v.Text)) {
			p.failAt(word, "this string does not have the type in front of it")
		}
	case "splat":
		p.expect("(")
		v.Form, v.Elems = Splat, []Value{p.typedValue()}
		p.expect(")")
	case "asm":
		for p.token.kind == wordToken {
			p.take()
		}
		v.Form, v.Text = Assembly, p.take().text
		p.expect(",")
		v.Constraints = p.take().text
	case "dso_local_equivalent", "no_cfi":
		return p.value(v.Type)
	case "blockaddress", "ptrauth":
		v.Form = Unknown
		p.skip()
	default:
		v.Form, v.Instr = Expression, p.expression(word, v.Type)
	}
	return v
}

// expression reads an instruction that stands for a constant.
func (p *parser) expression(op token, t *Type) *Instr {
	in := &Instr{Op: op.text, Type: t, Offset: op.start}
	p.flags(in)
	if op.is("icmp") {
		in.Predicate = p.take().text
	}
	p.expect("(")
	if op.is("getelementptr") {
		in.Elem = p.parseType()
		p.expect(",")
	}
	p.list(")", func() {
		p.accept("inrange")
		in.Args = append(in.Args, p.typedValue())
		if p.accept("to") {
			p.parseType()
		}
	})
	p.checkOperands(op, in)
	return in
}

func (p *parser) aggregate(open token, t *Type) Value {
	v := Value{Form: Aggregate, Type: t}
	isPacked := open.is("<") && p.token.is("{")
	if isPacked {
		open = p.take()
	}
	p.list(map[string]string{"[": "]", "{": "}", "<": ">"}[open.text], func() {
		first, elem := p.token, p.typedValue()
		if member, _ := t.Member(int64(len(v.Elems))); member == nil || member.Size != elem.Type.Size {
			p.failAt(first, "this member does not fit the type of its constant")
		}
		v.Elems = append(v.Elems, elem)
	})
	if isPacked {
		p.expect(">")
	}
	if int64(len(v.Elems)) != t.Len+int64(len(t.Fields)) {
		p.failAt(open, "this constant has too few members")
	}
	return v
}

func (p *parser) number(t token, v *Value) {
	if v.Type.Kind == Float {
		p.float(t, v)
		return
	}
	if small, err := strconv.ParseInt(t.text, 10, 64); err == nil {
		v.Low, v.High = small, small>>63
		return
	}
	const mostDigits = 40
	if len(t.text) > mostDigits {
		v.Form, v.Text = Unknown, "an integer of more than 128 bits"
		return
	}
	n, ok := new(big.Int).SetString(t.text, 10)
	if !ok {
		p.failAt(t, "expected a value, not %s", t)
	}
	word := new(big.Int).SetUint64(math.MaxUint64)
	v.Low = int64(new(big.Int).And(n, word).Uint64())
	v.High = int64(n.And(n.Rsh(n, 64), word).Uint64())
}

// float reads a constant. LLVM writes one of 32 bits as the double of the same value.
func (p *parser) float(t token, v *Value) {
	if v.Type.Bits != 32 && v.Type.Bits != 64 {
		v.Form, v.Text = Unknown, "a float of "+strconv.Itoa(v.Type.Bits)+" bits"
		return
	}
	f, err := strconv.ParseFloat(t.text, 64)
	if digits, isHex := strings.CutPrefix(t.text, "0x"); isHex {
		var bits uint64
		bits, err = strconv.ParseUint(digits, 16, 64)
		f = math.Float64frombits(bits)
	}
	if err != nil {
		p.failAt(t, "expected a float, not %s", t)
	}
	v.Low = int64(math.Float64bits(f))
	if v.Type.Bits == 32 {
		v.Low = int64(math.Float32bits(float32(f)))
	}
}
