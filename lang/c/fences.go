package c

import "fender/lang"

// What a processor's fences order.
const (
	acquireFence = lang.LoadLoad | lang.LoadStore
	lightFence   = acquireFence | lang.StoreStore
	fullFence    = lang.AllKinds
)

func pick(wanted bool, kinds lang.Kinds) lang.Kinds {
	if wanted {
		return kinds
	}
	return 0
}
