package sample

// Dice are a SplitMix64 generator. Each run seeds its own, which the standard ones are slower at.
type dice uint64

func newDice(seed, run uint64) dice { return dice(mix(mix(seed+1) ^ mix(^run))) }

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (d *dice) roll() uint64 {
	*d += 0x9e3779b97f4a7c15
	return mix(uint64(*d))
}

// below returns a number from 0 to n-1.
func (d *dice) below(n int) int { return int(d.roll() >> 32 * uint64(n) >> 32) }

// A chance is a probability, in units of 2^-32.
type chance uint64

const always chance = 1 << 32

func (c chance) admits(random uint64) bool { return chance(random>>32) < c }

func (d *dice) hit(c chance) bool { return c != 0 && c.admits(d.roll()) }

func (d *dice) oneOf(chances ...chance) chance { return chances[d.below(len(chances))] }
