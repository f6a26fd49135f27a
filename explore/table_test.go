package explore

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/space"
)

func TestKeysStayValidAsTheLayoutGrows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const fields = 12
		shared := &layout{}
		packers := []packer{newPacker(shared, tagBits), newPacker(shared, tagBits)}
		states := rapid.SliceOf(rapid.SliceOfN(rapid.Uint32(), fields, fields)).Draw(t, "states")
		var keys []key
		for i, state := range states {
			var changes []space.Change
			for field, number := range state {
				changes = append(changes, space.Change{Field: uint32(field), Flip: number})
			}
			changes = slices.DeleteFunc(changes, func(c space.Change) bool { return c.Flip == 0 })
			p := &packers[i%2]
			p.makeRoom(changes)
			keys = append(keys, make(key, p.words()))
			if !p.flip(keys[i], changes) {
				t.Fatal("there is no room after makeRoom")
			}
		}
		packers[0].catchUp()
		for i, k := range keys {
			got := make(space.State, fields)
			packers[0].unpack(k, got)
			if !slices.Equal(got, states[i]) {
				t.Fatalf("%v unpacks as %v", states[i], got)
			}
		}
	})
}

func TestAShardIsASetOfPaddedKeys(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s shard
		seen := map[[3]uint64]bool{}
		for _, k := range rapid.SliceOfN(rapid.SliceOfN(rapid.Uint64Range(0, 6), 1, 3), 50, 400).Draw(t, "keys") {
			k[0] <<= 1
			var padded [3]uint64
			copy(padded[:], k)
			s.reserve(1, len(k), 1)
			slot := s.find(hashOf(k[0], k[1:]), k, 1)
			if found := *slot&1 != 0; found != seen[padded] {
				t.Fatalf("%v: found is %v", k, found)
			}
			*slot |= 1
			seen[padded] = true
		}
	})
}
