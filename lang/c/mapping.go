package c

import (
	"slices"

	"fender/lang"
	"fender/models"
)

// A memoryOrder has the value of C's constant.
type memoryOrder int64

const (
	relaxed memoryOrder = iota
	consume             // compilers treat it as acquire
	acquire
	release
	acqRel
	seqCst
)

var orderNames = [...]string{"relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"}

func (o memoryOrder) acquires() bool { return o != relaxed && o != release }
func (o memoryOrder) releases() bool { return o >= release }

// join is the weakest order that does what both do.
func (o memoryOrder) join(other memoryOrder) memoryOrder {
	if (o.acquires() || other.acquires()) && (o.releases() || other.releases()) {
		return max(acqRel, o, other)
	}
	return max(o, other)
}

// The fences that C's orders ask for at least.
const (
	acquireFence = lang.LoadLoad | lang.LoadStore
	releaseFence = lang.LoadStore | lang.StoreStore
	lightFence   = acquireFence | releaseFence
	fullFence    = lang.AllKinds
)

// A mapping is how compilers implement C's atomics on one target. The sources are the table
// "C/C++11 mappings to processors" of Sewell and others, and appendix A of the RISC-V manual.
type mapping struct {
	target       string
	macros       []string
	unsignedChar bool
	// weakAcquire is set if the model has an acquire that may pass an earlier release, as LDAPR may.
	weakAcquire bool
	// exclusives is set if a compare-and-swap may be a pair of exclusive accesses, which can fail
	// for no reason.
	exclusives bool
	relaxes    lang.Kinds
	annotates  bool // a repair may strengthen an access
}

func mappingFor(model *models.Model) mapping {
	if model == nil {
		return mapping{relaxes: lang.AllKinds}
	}
	m := mapping{target: model.Target, relaxes: model.Relaxes, annotates: len(model.Annotations) > 0}
	m.macros = map[string][]string{
		"x86": {"__x86_64__", "__amd64__"}, "armv8": {"__aarch64__"}, "riscv": {"__riscv"},
		"power": {"__powerpc64__", "__powerpc__"}, "armv7": {"__arm__"},
	}[m.target]
	if m.target != "" && m.target != "x86" {
		m.unsignedChar, m.exclusives, m.macros = true, true, append(m.macros, "__CHAR_UNSIGNED__")
	}
	m.weakAcquire = slices.ContainsFunc(model.Annotations, func(a models.Annotation) bool {
		return !a.Writes && a.Order == lang.Acquire
	})
	return m
}

// An expansion is an access as it is compiled.
type expansion struct {
	before lang.Kinds
	order  lang.Order
	after  lang.Kinds
}

func (m mapping) access(reads, writes bool, o memoryOrder) expansion {
	acquires, releases, isUpdate := reads && o.acquires(), writes && o.releases(), reads && writes
	var x expansion
	if acquires {
		x.order |= lang.Acquire
	}
	if releases {
		x.order |= lang.Release
	}
	switch m.target {
	case "x86":
		if o == seqCst && !reads {
			x.after = fullFence
		}
	case "armv8":
		if x.order != 0 && (writes || o == seqCst || !m.weakAcquire) {
			x.order |= lang.Strong
		}
	case "riscv":
		if isUpdate && x.order != 0 {
			x.order |= lang.Strong
		} else if !isUpdate {
			x = expansion{before: pick(releases, releaseFence) | pick(reads && o == seqCst, fullFence), after: pick(acquires, acquireFence)}
		}
	case "power": // a branch and an isync do what an acquire does
		x = expansion{before: pick(releases, lightFence) | pick(o == seqCst, fullFence), order: x.order & lang.Acquire}
	case "armv7":
		x = expansion{before: pick(releases, fullFence), after: pick(acquires || o == seqCst, fullFence)}
	default:
		if o == seqCst {
			x.order |= lang.Strong
		}
	}
	return x
}

func pick(wanted bool, kinds lang.Kinds) lang.Kinds {
	if wanted {
		return kinds
	}
	return 0
}

func (m mapping) fence(o memoryOrder) lang.Kinds {
	kinds := portableFence(o)
	switch {
	case m.target == "armv7" && o != relaxed, m.target == "armv8" && o.releases():
		return fullFence
	case m.target == "power" && o != relaxed:
		return kinds | lightFence
	}
	return kinds
}

// portableFence is what a fence orders on every target.
func portableFence(o memoryOrder) lang.Kinds {
	return pick(o.acquires(), acquireFence) | pick(o.releases(), releaseFence) | pick(o == seqCst, fullFence)
}

// fenceFor returns the weakest fence that orders the kinds, wherever it is compiled.
func fenceFor(kinds lang.Kinds) memoryOrder {
	if kinds&lang.Control != 0 {
		kinds = kinds&^lang.Control | lang.LoadLoad
	}
	for _, o := range []memoryOrder{acquire, release, acqRel} {
		if kinds&^portableFence(o) == 0 {
			return o
		}
	}
	return seqCst
}

// orderFor returns the weakest order that does what is written, and gives the annotation too.
func (m mapping) orderFor(reads, writes bool, written memoryOrder, wanted lang.Order) (memoryOrder, bool) {
	for _, o := range []memoryOrder{relaxed, acquire, release, acqRel, seqCst} {
		isValid := o == seqCst || (reads || !o.acquires()) && (writes || !o.releases())
		if isValid && o.join(written) == o && wanted&^m.access(reads, writes, o).order == 0 {
			return o, true
		}
	}
	return seqCst, false
}
