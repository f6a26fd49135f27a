package runtime

import "fender/lang"

// memcpy and its kin move the widest cells that fit. If the Shape of a call has cells of one size,
// they move no wider ones, so that the program keeps to one size for each cell.

// maxUnrolled is the most cells that are moved with no loop.
const maxUnrolled = 32

func init() {
	define("memcpy", "xxx pointer", func(c *call) *lang.Expr {
		c.copyUp(c.arg(0), c.arg(1), c.arg(2))
		return c.arg(0)
	})
	define("memcpy_s", "xxxx int", func(c *call) *lang.Expr {
		to, room, from, length := c.arg(0), c.arg(1), c.arg(2), c.arg(3)
		c.leaveIf(lang.Not(to), lang.Const(invalid))
		overlaps := either(below(lang.Binary(lang.Sub, to, from), length), below(lang.Binary(lang.Sub, from, to), length))
		c.when(either(either(lang.Not(from), below(room, length)), overlaps), func() {
			c.fill(to, zero, room)
			c.leave(lang.Const(invalid))
		})
		c.copyUp(to, from, length)
		return nil
	})
	define("memmove", "xxx pointer", func(c *call) *lang.Expr {
		to, from, length := c.arg(0), c.arg(1), c.arg(2)
		c.when(below(lang.Binary(lang.Sub, to, from), length), func() {
			c.eachCell(length, func(offset *lang.Expr, size int64) {
				c.copyCell(to, from, plus(lang.Binary(lang.Sub, length, offset), -size), size)
			})
			c.leave(to)
		})
		c.copyUp(to, from, length)
		return to
	})
	define("memset", "xxx pointer", func(c *call) *lang.Expr { return c.fill(c.arg(0), c.arg(1), c.arg(2)) })
	define("bzero explicit_bzero", "xx void", func(c *call) *lang.Expr { return c.fill(c.arg(0), zero, c.arg(1)) })
	define("memcmp bcmp", "xxx int", func(c *call) *lang.Expr {
		c.eachCell(c.arg(2), func(offset *lang.Expr, size int64) {
			// Padding may never have been written.
			a, b := c.peek(bytesAt(c.arg(0), size).moved(offset)), c.peek(bytesAt(c.arg(1), size).moved(offset))
			c.when(differs(a, b), func() { c.leave(c.firstDifference(a, b)) })
		})
		return nil
	})
}

// firstDifference subtracts the lowest bytes in which two different numbers differ.
func (c *call) firstDifference(a, b *lang.Expr) *lang.Expr {
	shift := c.variable(zero)
	byteOf := func(e *lang.Expr) *lang.Expr { return masked(lang.Binary(lang.UShr, e, shift.Expr()), 0xff) }
	difference := lang.Binary(lang.Sub, byteOf(a), byteOf(b))
	c.while(lang.Not(difference), func() { c.set(shift, plus(shift.Expr(), 8)) })
	return difference
}

func (c *call) copyCell(to, from, offset *lang.Expr, size int64) {
	c.store(bytesAt(to, size).moved(offset), c.peek(bytesAt(from, size).moved(offset)), lang.Plain)
}

// copyUp copies from the lowest address to the highest.
func (c *call) copyUp(to, from, length *lang.Expr) {
	c.eachCell(length, func(offset *lang.Expr, size int64) { c.copyCell(to, from, offset, size) })
}

func (c *call) fill(to, filler, length *lang.Expr) *lang.Expr {
	pattern := times(masked(filler, 0xff), 0x0101010101010101)
	c.eachCell(length, func(offset *lang.Expr, size int64) {
		p := bytesAt(to, size).moved(offset)
		c.store(p, cut(pattern, p.width()), lang.Plain)
	})
	return to
}

// eachCell writes code for each cell of a stretch of memory, the widest first.
func (c *call) eachCell(length *lang.Expr, visit func(offset *lang.Expr, size int64)) {
	widest := cellSize(c.in.Shape)
	if length.Op == lang.Constant && uint64(length.Value) <= uint64(maxUnrolled*widest) {
		for offset, size := int64(0), widest; size > 0; size /= 2 {
			for ; offset+size <= length.Value; offset += size {
				visit(lang.Const(offset), size)
			}
		}
		return
	}
	offset := c.variable(zero)
	for size := widest; size > 0; size /= 2 {
		step := func() {
			visit(offset.Expr(), size)
			c.set(offset, plus(offset.Expr(), size))
		}
		if size == widest {
			c.while(lang.Binary(lang.ULe, plus(offset.Expr(), size), length), step)
		} else {
			c.when(masked(length, size), step)
		}
	}
}

// cellSize is the size that all the cells of a shape have, or else 8.
func cellSize(shape *lang.Shape) int64 {
	const word = 8
	switch {
	case shape == nil:
		return word
	case shape.Elem != nil:
		return cellSize(shape.Elem)
	case len(shape.Fields) == 0 && shape.Size > 0 && word%shape.Size == 0:
		return shape.Size
	case len(shape.Fields) == 0:
		return word
	}
	size := cellSize(shape.Fields[0].Shape)
	for _, field := range shape.Fields[1:] {
		if cellSize(field.Shape) != size {
			return word
		}
	}
	return size
}
