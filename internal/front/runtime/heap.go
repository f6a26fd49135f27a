package runtime

import "fender/lang"

// Allocation never fails, and every object is aligned to 2^17 bytes. The Shape of a call names the
// cells of the new object, for traces.

// heapSizeShift is where the address of an allocation holds its size.
const heapSizeShift = 17

func init() {
	define("malloc __VERIFIER_malloc", "x pointer", func(c *call) *lang.Expr { return c.allocate(c.arg(0), true) })
	define("calloc", "xx pointer", func(c *call) *lang.Expr { return c.allocate(lang.Binary(lang.Mul, c.arg(0), c.arg(1)), false) })
	define("aligned_alloc memalign __VERIFIER_malloc_aligned", "xx pointer", func(c *call) *lang.Expr {
		c.require(isPowerOfTwo(c.arg(0)), "the alignment is a power of two")
		return c.allocate(c.arg(1), true)
	})
	define("posix_memalign", "xxx int", func(c *call) *lang.Expr {
		c.leaveIf(either(lang.Not(isPowerOfTwo(c.arg(1))), below(c.arg(1), lang.Const(8))), lang.Const(invalid))
		c.store(bytesAt(c.arg(0), 8), c.allocate(c.arg(2), true), lang.Plain)
		return nil
	})
	define("free __VERIFIER_free", "x void", func(c *call) *lang.Expr {
		c.free(c.arg(0))
		return nil
	})
	define("realloc", "xx pointer", func(c *call) *lang.Expr {
		old, block := c.arg(0), c.allocate(c.arg(1), true)
		c.when(old, func() {
			oldSize := masked(lang.Binary(lang.UShr, old, lang.Const(heapSizeShift)), lang.MaxHeapSize)
			first := len(c.program.Accesses)
			c.copyUp(block, old, lang.Binary(lang.UMin, oldSize, c.arg(1)))
			c.free(old)
			for i := range c.program.Accesses[first:] { // no other thread may use either block meanwhile
				c.program.Accesses[first+i].InLibrary = true
			}
		})
		return block
	})
}

func isPowerOfTwo(e *lang.Expr) *lang.Expr {
	return both(e, lang.Not(lang.Binary(lang.And, e, plus(e, -1))))
}

func (c *call) allocate(size *lang.Expr, uninitialised bool) *lang.Expr {
	r := c.proc.NewReg("")
	c.emit(lang.Instr{Op: lang.Alloc, Dst: r, A: size, Shape: c.in.Shape, Uninitialised: uninitialised, Reuses: true})
	return r.Expr()
}

func (c *call) free(block *lang.Expr) {
	c.access(cell{base: block, offset: zero}, lang.Instr{Op: lang.Free, Mode: lang.Plain})
}
