package space

import (
	"encoding/binary"
	"sync"

	"fender/avoid"
	"fender/internal/base/intern"
	"fender/rlx"
)

// A Label numbers what would prevent a step.
type Label uint32

// InOrder is the label of the steps that overtake nothing.
const InOrder Label = 0

type labels struct {
	clauses intern.List[avoid.Clause]

	mu      sync.Mutex
	numbers map[string]Label
	key     []byte
}

// of returns the label of an overtaking step.
func (l *labels) of(prevent avoid.Clause) Label {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.key = l.key[:0]
	for _, atom := range prevent {
		l.key = append(l.key, byte(atom.Form), byte(atom.Kind))
		l.key = binary.LittleEndian.AppendUint64(l.key, uint64(atom.A)<<32|uint64(uint32(atom.B)))
	}
	label, ok := l.numbers[string(l.key)]
	if !ok {
		if l.numbers == nil {
			l.numbers = map[string]Label{}
		}
		label = Label(l.clauses.Append(prevent))
		l.numbers[string(l.key)] = label
	}
	return label
}

// barred is the label of the steps that a relaxed space lacks.
const barred Label = 1<<32 - 1

// labelOf returns the label of a step. The interpreter shares its clauses, so their address is a key.
func (c *Cursor) labelOf(s *rlx.Step) Label {
	if s.Overtakes == 0 {
		return InOrder
	}
	var first *avoid.Atom
	if len(s.Prevent) > 0 {
		first = &s.Prevent[0]
	}
	label, known := c.labelsAt[first]
	if known {
		return label
	}
	if c.relabel == nil {
		label = c.labels.of(s.Prevent)
	} else if kept, ok := c.relabel(s.Prevent); !ok {
		label = barred
	} else if len(kept) > 0 {
		label = c.labels.of(kept)
	}
	c.labelsAt[first] = label
	return label
}

// Prevent returns the atoms, any one of which stops the steps with a label.
func (s *Space) Prevent(label Label) avoid.Clause { return s.labels.clauses.At(uint32(label)) }

// A Gate picks steps by their labels. It asks once for each, until it is reset.
type Gate struct {
	decide  func(Label) Ruling
	rulings []Ruling
}

// A Ruling lets a step be taken, or bars it with a mark that the caller gets back.
type Ruling uint32

// The rulings that are not marks. A mark is any set of the bits below them.
const (
	Take Ruling = 1 << 31
	Skip Ruling = 1 << 30
)

// Reset gives the gate a new rule.
func (g *Gate) Reset(decide func(Label) Ruling) { g.decide, g.rulings = decide, g.rulings[:0] }

// Rule says what becomes of the steps with a label.
func (g *Gate) Rule(label Label) Ruling {
	if int(label) < len(g.rulings) && g.rulings[label] != 0 {
		return g.rulings[label]
	}
	return g.ask(label)
}

func (g *Gate) ask(label Label) Ruling {
	for len(g.rulings) <= int(label) {
		g.rulings = append(g.rulings, 0)
	}
	g.rulings[label] = Take
	if g.decide != nil {
		g.rulings[label] = g.decide(label)
	}
	return g.rulings[label]
}
