package explore

import (
	"math/bits"
	"sync"

	"fender/internal/base/intern"
	"fender/internal/space"
)

// A key is a state, packed into words. Nobody knows beforehand how large a field will get, so each
// bit of each field is given the next free position when it is first set. Old keys then stay valid
// as the layout grows, a key may be padded with zero words at will, and a successor's key is its
// parent's with a few bits flipped. The lowest bits of the first word are not the state's: they
// hold a tag in the table, and marks in a list.
type key = []uint64

// A layout is the shared record of what each position holds.
type layout struct {
	mu     sync.Mutex
	places intern.List[place]
}

type place struct{ field, mask uint32 }

const fieldBits = 32

// A packer is one worker's copy of the layout, so that reading it takes no lock.
type packer struct {
	shared    *layout
	reserved  int      // the positions below the state's
	places    []place  // by position
	positions []uint32 // by field and bit; 0 if it has none yet
	fields    int
}

func newPacker(shared *layout, reserved int) packer {
	return packer{shared: shared, reserved: reserved, places: make([]place, reserved, 64)}
}

// words is the length of a key that has room for every position.
func (p *packer) words() int { return (len(p.places) + 63) / 64 }

// catchUp learns the positions that other workers have given out.
func (p *packer) catchUp() {
	for n := len(p.places) - p.reserved; n < p.shared.places.Len(); n++ {
		at := p.shared.places.At(uint32(n))
		if p.fields <= int(at.field) {
			p.fields = int(at.field) + 1
			p.positions = append(p.positions, make([]uint32, p.fields*fieldBits-len(p.positions))...)
		}
		p.positions[at.field*fieldBits+uint32(bits.TrailingZeros32(at.mask))] = uint32(len(p.places))
		p.places = append(p.places, at)
	}
}

// makeRoom gives a position to each bit that the changes flip.
func (p *packer) makeRoom(changes []space.Change) {
	p.shared.mu.Lock()
	defer p.shared.mu.Unlock()
	p.catchUp()
	for _, change := range changes {
		for rest := change.Flip; rest != 0; rest &= rest - 1 {
			i := int(change.Field)*fieldBits + bits.TrailingZeros32(rest)
			if i >= len(p.positions) || p.positions[i] == 0 {
				p.shared.places.Append(place{change.Field, rest & -rest})
				p.catchUp()
			}
		}
	}
}

// flip makes the changes in a key. It fails, and spoils the key, if a bit has no position.
func (p *packer) flip(k key, changes []space.Change) bool {
	for _, change := range changes {
		if int(change.Field) >= p.fields {
			return false
		}
		positions := (*[fieldBits]uint32)(p.positions[change.Field*fieldBits:])
		for rest := change.Flip; rest != 0; rest &= rest - 1 {
			position := positions[bits.TrailingZeros32(rest)%fieldBits]
			if position == 0 {
				return false
			}
			k[position/64] ^= 1 << (position % 64)
		}
	}
	return true
}

// flipWord is flip for a key of one word, which can stay in a register.
func (p *packer) flipWord(k uint64, changes []space.Change) (flipped uint64, ok bool) {
	var used uint64
	for _, change := range changes {
		if int(change.Field) >= p.fields {
			return 0, false
		}
		positions := (*[fieldBits]uint32)(p.positions[change.Field*fieldBits:])
		for rest := change.Flip; rest != 0; rest &= rest - 1 {
			bit := uint64(1) << (positions[bits.TrailingZeros32(rest)%fieldBits] % 64)
			k, used = k^bit, used|bit
		}
	}
	return k, used&1 == 0
}

// unpack fills in a blank state from a key with no tag.
func (p *packer) unpack(k key, state space.State) {
	for i, word := range k {
		for ; word != 0; word &= word - 1 {
			at := p.places[i*64+bits.TrailingZeros64(word)]
			state[at.field] |= at.mask
		}
	}
}

// hashOf hashes a key, given its first word apart and without a tag. Padding does not change it.
func hashOf(first uint64, rest []uint64) uint64 {
	var hash uint64
	for i := len(rest) - 1; i >= 0; i-- {
		hash = mix(hash ^ rest[i])
	}
	return mix(hash^first) * 0xd6e8feb86659fd93
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x, 0x9e3779b97f4a7c15)
	return high ^ low
}
