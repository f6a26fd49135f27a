package isa

import (
	"fender/lang"
)

const maxNesting = 200

// numberLevels lists the operators of the GNU assembler, loosest first.
var numberLevels = []map[string]lang.Operator{
	{"+": lang.Add, "-": lang.Sub},
	{"|": lang.Or, "&": lang.And, "^": lang.Xor},
	{"*": lang.Mul, "<<": lang.Shl, ">>": lang.UShr},
}

// number reads an integer, or an expression of integers in parentheses.
func (d *Decoder) number() int64 { return d.term(0) }

// smallNumber reads a number from 0 to most.
func (d *Decoder) smallNumber(most uint8) uint8 {
	d.Accept("#")
	first := d.Token
	n := d.number()
	if n < 0 || n > int64(most) {
		d.Fail(first, "expected a number from 0 to %d", most)
	}
	return uint8(n)
}

func (d *Decoder) term(depth int) int64 {
	switch {
	case depth > maxNesting:
		d.Fail(d.Token, "the number nests deeper than the limit of %d", maxNesting)
	case d.Accept("~"):
		return ^d.term(depth + 1)
	case d.Accept("-"):
		return -d.term(depth + 1)
	case d.Accept("("):
		n := d.terms(0, depth+1)
		d.Expect(")")
		return n
	}
	return d.Integer()
}

func (d *Decoder) terms(level, depth int) int64 {
	if level == len(numberLevels) {
		return d.term(depth)
	}
	n := d.terms(level+1, depth)
	for {
		op, ok := numberLevels[level][d.Token.Text]
		if !ok {
			return n
		}
		d.Next()
		n = op.Apply(n, d.terms(level+1, depth))
	}
}
