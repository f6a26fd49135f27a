package runtime

import "fender/lang"

// The string functions read and write one byte at a time.

// unlimited is the length that a function without an n in its name may go to.
var unlimited = lang.Const(-1)

func init() {
	// withLimit defines a function, and the one that takes a last argument for the most bytes.
	withLimit := func(name, limited, signature string, write func(c *call, limit *lang.Expr) *lang.Expr) {
		define(name, signature, func(c *call) *lang.Expr { return write(c, unlimited) })
		params := functions[name].Params
		define(limited, "x"+signature, func(c *call) *lang.Expr { return write(c, c.arg(params)) })
	}
	withLimit("strlen", "strnlen", "x ulong", func(c *call, limit *lang.Expr) *lang.Expr { return c.scan(c.arg(0), limit, nil) })
	withLimit("strcmp", "strncmp", "xx int", func(c *call, limit *lang.Expr) *lang.Expr {
		c.eachIndex(limit, func(i *lang.Expr) {
			a, b := c.byteOf(c.arg(0), i), c.byteOf(c.arg(1), i)
			c.leaveIf(either(differs(a, b), lang.Not(a)), lang.Binary(lang.Sub, a, b))
		})
		return nil
	})
	withLimit("strcat", "strncat", "xx pointer", func(c *call, limit *lang.Expr) *lang.Expr {
		c.copyString(offsetBy(c.arg(0), c.scan(c.arg(0), unlimited, nil)), c.arg(1), limit)
		return c.arg(0)
	})
	withLimit("strdup", "strndup", "x pointer", func(c *call, limit *lang.Expr) *lang.Expr {
		length := c.scan(c.arg(0), limit, nil)
		block := c.allocate(plus(length, 1), true)
		c.copyString(block, c.arg(0), length)
		return block
	})
	define("strcpy", "xx pointer", func(c *call) *lang.Expr {
		c.copyString(c.arg(0), c.arg(1), unlimited)
		return c.arg(0)
	})
	define("stpcpy", "xx pointer", func(c *call) *lang.Expr { return offsetBy(c.arg(0), c.copyString(c.arg(0), c.arg(1), unlimited)) })
	define("strncpy", "xxx pointer", func(c *call) *lang.Expr {
		last := c.variable(one)
		c.eachIndex(c.arg(2), func(i *lang.Expr) {
			c.when(last.Expr(), func() { c.set(last, c.byteOf(c.arg(1), i)) })
			c.setByte(c.arg(0), i, last.Expr())
		})
		return c.arg(0)
	})
	define("strerror", "_ pointer", func(c *call) *lang.Expr {
		return c.hidden(lang.Var{Name: "(error text)", Shape: &lang.Shape{Size: 1}}, 1).base
	})
	defineSearches()
}

func defineSearches() {
	isWanted := func(c *call, b *lang.Expr) *lang.Expr { return lang.Binary(lang.Eq, b, masked(c.arg(1), 0xff)) }
	define("memchr", "xxx pointer", func(c *call) *lang.Expr {
		c.eachIndex(c.arg(2), func(i *lang.Expr) { c.leaveIf(isWanted(c, c.byteOf(c.arg(0), i)), offsetBy(c.arg(0), i)) })
		return nil
	})
	for name, wantsFirst := range map[string]bool{"strchr": true, "strrchr": false} {
		define(name, "xx pointer", func(c *call) *lang.Expr {
			found := c.variable(zero)
			length := c.scan(c.arg(0), unlimited, func(i, b *lang.Expr) {
				c.when(isWanted(c, b), func() {
					c.set(found, offsetBy(c.arg(0), i))
					if wantsFirst {
						c.leave(found.Expr())
					}
				})
			})
			c.leaveIf(isWanted(c, zero), offsetBy(c.arg(0), length))
			return found.Expr()
		})
	}
	define("strstr", "xx pointer", func(c *call) *lang.Expr {
		c.eachIndex(unlimited, func(start *lang.Expr) {
			rest, next := offsetBy(c.arg(0), start), c.newLabel()
			c.scan(c.arg(1), unlimited, func(i, wanted *lang.Expr) {
				b := c.byteOf(rest, i)
				c.leaveIf(lang.Not(b), zero)
				c.jumpIf(differs(b, wanted), next)
			})
			c.leave(rest)
			c.land(next)
		})
		return nil
	})
}

func offsetBy(pointer, distance *lang.Expr) *lang.Expr {
	return lang.Binary(lang.Add, pointer, distance)
}

func (c *call) byteOf(text, index *lang.Expr) *lang.Expr {
	return c.load(bytesAt(text, 1).moved(index), lang.Plain)
}

func (c *call) setByte(text, index, value *lang.Expr) {
	c.store(bytesAt(text, 1).moved(index), value, lang.Plain)
}

// scan reads a string up to its end or the limit, and returns its length. Visit may be nil.
func (c *call) scan(text, limit *lang.Expr, visit func(index, b *lang.Expr)) *lang.Expr {
	length, end := c.variable(zero), c.newLabel()
	c.while(below(length.Expr(), limit), func() {
		b := c.byteOf(text, length.Expr())
		c.jumpIf(lang.Not(b), end)
		if visit != nil {
			visit(length.Expr(), b)
		}
		c.set(length, plus(length.Expr(), 1))
	})
	c.land(end)
	return length.Expr()
}

// copyString copies up to limit bytes and then a 0, and returns how many came before that.
func (c *call) copyString(to, from, limit *lang.Expr) *lang.Expr {
	length := c.scan(from, limit, func(i, b *lang.Expr) { c.setByte(to, i, b) })
	c.setByte(to, length, zero)
	return length
}
