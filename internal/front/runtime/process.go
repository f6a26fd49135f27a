package runtime

import "fender/lang"

// Output, time, and the end of the process.

const clockCaveat = "Each reading of the clock gives one of two times, in any order."

// laterSeconds is the later of the two times: far enough on for any deadline to have passed.
const laterSeconds = 1 << 24

func init() {
	define(`printf fprintf vprintf vfprintf puts fputs putchar fputc putc perror fflush setbuf setvbuf
		sleep usleep nanosleep clock_nanosleep thrd_sleep prefetch srand srandom`, ". int", nothing)
	define("poll", "_x_ int", func(c *call) *lang.Expr {
		c.refuseUnless(lang.Not(c.arg(1)), "poll is supported only as a sleep, with no files")
		return nil
	})

	define("abort trap unreachable __assert_fail __VERIFIER_error reach_error", ". void", func(c *call) *lang.Expr {
		if c.proc.Name == "assume_abort_if_not" { // how SV-COMP's harnesses spell an assumption
			c.assume(zero)
		} else {
			c.emit(lang.Instr{Op: lang.Assert, A: zero, Text: c.in.Text})
		}
		return nil
	})
	// In main, exit is a return. Elsewhere it stops the process, so what others wait for is no hang.
	define("exit _exit _Exit quick_exit", "_ void", func(c *call) *lang.Expr {
		if c.proc.Name == "main" {
			c.emit(lang.Instr{Op: lang.Exit})
		} else {
			c.assume(zero)
		}
		return nil
	})

	define("time", "x long", func(c *call) *lang.Expr {
		now := c.now()
		c.storeUnlessNull(c.arg(0), 8, func() *lang.Expr { return now })
		return now
	})
	define("clock", " long", (*call).now)
	define("clock_gettime", "_x int", func(c *call) *lang.Expr { return c.storeTime(c.arg(1)) })
	define("gettimeofday", "x_ int", func(c *call) *lang.Expr { return c.storeTime(c.arg(0)) })
	define("timespec_get", "xx int", func(c *call) *lang.Expr {
		c.storeTime(c.arg(0))
		return c.arg(1)
	})
}

// now is the time in seconds. A clock that only went forward would keep loops from closing.
func (c *call) now() *lang.Expr {
	c.program.AddCaveat(clockCaveat)
	return plus(times(c.toss(), laterSeconds), 1)
}

// storeTime fills a timespec or a timeval.
func (c *call) storeTime(to *lang.Expr) *lang.Expr {
	seconds := bytesAt(to, 8)
	c.store(seconds, c.now(), lang.Plain)
	c.store(seconds.element(one), zero, lang.Plain)
	return nil
}
