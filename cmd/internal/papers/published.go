package main

// The published counts. Where one of ours differs, why names the section of the page that explains it.

var fenderModels = []string{"rmo", "pso", "tso"}

const unstated = -1

// totals are from the text of the FENDER paper's section V.B, under each of fenderModels.
var totals = []struct {
	name, file          string
	constraints, fences [3]int
}{
	{"Chase-Lev", "chase-lev.rlx", [3]int{9, 6, 1}, [3]int{6, 3, 1}},
	{"Michael-Scott", "ms-queue.rlx", [3]int{unstated, unstated, 0}, [3]int{3, 1, 0}},
	{"LIFO WSQ", "idempotent-lifo.rlx", [3]int{4, unstated, unstated}, [3]int{unstated, unstated, unstated}},
	{"Dekker", "dekker.rlx", [3]int{2, 2, 1}, [3]int{2, 2, 1}},
}

const (
	zeroed = "New nodes are zeroed"
	lost   = "A lost task"
)

// perClient is the FENDER paper's Tables II and III.
var perClient = []struct {
	name        string
	run         run
	constraints [3]int
	states      int64 // under RMO
	why         string
}{
	{"MSN", client("ms-queue.rlx", "(e|d)dd"), [3]int{2, 1, 0}, 1219, ""},
	{"MSN", client("ms-queue.rlx", "(e|e)ddd"), [3]int{1, 1, 0}, 4934, ""},
	{"MSN", client("ms-queue.rlx", "(ee|dd)ddd"), [3]int{3, 2, 0}, 24194, zeroed},
	{"MSN", client("ms-queue.rlx", "(ed|ed)ddd"), [3]int{2, 2, 0}, 86574, ""},
	{"MSN", client("ms-queue.rlx", "(ed|de)ddd"), [3]int{4, 2, 0}, 59119, ""},
	{"MSN", client("ms-queue.rlx", "(e|e|d)ddd"), [3]int{3, 2, 0}, 233414, ""},
	{"LIFO WSQ", client("idempotent-lifo.rlx", "pp(tp|ss)ttttt"), [3]int{2, 1, 0}, 2151, ""},
	{"LIFO WSQ", client("idempotent-lifo.rlx", "pp(tpt|ss)ttttt"), [3]int{2, 1, 0}, 9721, ""},
	{"LIFO WSQ", client("idempotent-lifo.rlx", "pp(ptp|ss)ttttt"), [3]int{3, 3, 0}, 89884, lost},
	{"LIFO WSQ", client("idempotent-lifo.rlx", "pp(ptt|ss)ttttt"), [3]int{4, 3, 0}, 85104, ""},
	{"LIFO WSQ", client("idempotent-lifo.rlx", "p(ptt|ss)ttttt").Define("CAPACITY=1"), [3]int{4, 3, 0}, 23913, ""},
	{"Dekker", run{file: "dekker.rlx", buffer: 1}, [3]int{2, 2, 1}, 1388, ""},
	{"Dekker", run{file: "dekker.rlx", buffer: 10}, [3]int{2, 2, 1}, 7504, ""},
	{"Dekker", run{file: "dekker.rlx", buffer: 20}, [3]int{2, 2, 1}, 13879, ""},
	{"Dekker", run{file: "dekker.rlx", buffer: 50}, [3]int{2, 2, 1}, 33004, ""},
	{"Treiber", client("treiber.rlx", "(p|t)tt"), [3]int{2, 2, 0}, 71, zeroed},
	{"Treiber", client("treiber.rlx", "(pt|tp)ttt"), [3]int{2, 2, 0}, 3054, ""},
	{"Treiber", client("treiber.rlx", "(pp|tt)ttt"), [3]int{2, 2, 0}, 1276, ""},
	{"VYSet", client("vechev-yahav-set.rlx", "(a1r2|r1a2)c1c2"), [3]int{2, 2, 0}, 4079, ""},
	{"VYSet", client("vechev-yahav-set.rlx", "(a1a2|r1r2)c1c2"), [3]int{2, 2, 0}, 20034, zeroed},
	{"VYSet", client("vechev-yahav-set.rlx", "(a1r2|a1r2)c1c2"), [3]int{2, 2, 0}, 6093, ""},
	{"VYSet", client("vechev-yahav-set.rlx", "(a1a2a3|r1r2r3)c1c2c3"), [3]int{2, 2, 0}, 41520, zeroed},
}

func client(file, text string) run { return newRun(file, "", text) }

// strictDeque has no client in which a second steal can show up a first that gave up.
func strictDeque(file string) run {
	return newRun(file, "", "(pp|ss)tt", "(ptp|s)tt", "p(tpt|s)t", "pp(t|ss)tt").Define("GIVE_UP=0")
}

const (
	afterTake = "No fence after an idempotent take"
	nullLink  = "A node is seen before its link"
)

// dfence is the DFENCE paper's Table 3: fences for memory safety, sequential consistency and
// linearizability, each under TSO and PSO.
var dfence = []struct {
	name       string
	run        run
	idempotent bool // its safety column is for a contract that our spec block states
	fences     [6]int
	why        string
}{
	{"Chase-Lev", strictDeque("chase-lev-dfence.rlx"), false, [6]int{0, 0, 1, 2, 2, 3}, ""},
	{"Cilk's THE", strictDeque("cilk-the.rlx"), false, [6]int{0, 0, 2, 3, unstated, unstated}, ""},
	{"FIFO iWSQ", run{file: "idempotent-fifo.rlx"}, true, [6]int{0, 3}, afterTake},
	{"LIFO iWSQ", run{file: "idempotent-lifo.rlx", define: "CAPACITY=8"}, true, [6]int{0, 2}, afterTake},
	{"Anchor iWSQ", run{file: "idempotent-anchor.rlx"}, true, [6]int{0, 2}, afterTake},
	{"FIFO WSQ", run{file: "cas-fifo.rlx"}, false, [6]int{0, 0, 0, 2, 1, 2}, ""},
	{"LIFO WSQ", run{file: "cas-lifo.rlx"}, false, [6]int{0, 0, 0, 1, 0, 1}, ""},
	{"Anchor WSQ", run{file: "cas-anchor.rlx"}, false, [6]int{0, 0, 0, 1, 0, 1}, ""},
	{"MS2 queue", run{file: "two-lock-queue.rlx"}, false, [6]int{0, 0, 0, 0, 0, 0}, ""},
	{"MSN queue", run{file: "ms-queue.rlx"}, false, [6]int{0, 0, 0, 1, 0, 1}, nullLink},
	{"Lazy list", run{file: "lazy-list.rlx"}, false, [6]int{0, 0, 0, 0, 0, 0}, nullLink},
	{"Harris's set", run{file: "harris-set.rlx"}, false, [6]int{0, 0, 0, 1, 0, 1}, nullLink},
}
