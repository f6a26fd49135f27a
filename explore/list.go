package explore

// A list holds keys in no particular order.
type list []chunk

// A chunk is a run of keys of one length: the unit of work that a worker takes.
type chunk struct {
	words int
	keys  []uint64
}

const chunkWords = 128

// A listWriter builds one worker's share of a list.
type listWriter struct {
	full  list
	open  chunk
	spare *[][]uint64 // the worker's used chunks
}

func (w *listWriter) add(k key) {
	w.makeRoom(len(k))
	for _, word := range k { //nolint:staticcheck // a key is too short for a call of memmove to pay
		w.open.keys = append(w.open.keys, word)
	}
}

// addWords adds keys of one word each.
func (w *listWriter) addWords(keys []uint64) {
	for len(keys) > 0 {
		w.makeRoom(1)
		n := min(len(keys), chunkWords-len(w.open.keys))
		w.open.keys, keys = append(w.open.keys, keys[:n]...), keys[n:]
	}
}

// makeRoom sees to it that the open chunk can take a key of so many words.
func (w *listWriter) makeRoom(words int) {
	if words != w.open.words || len(w.open.keys)+words > chunkWords {
		w.begin(words)
	}
}

func (w *listWriter) begin(words int) {
	w.close()
	w.open.words = words
	if n := len(*w.spare); n > 0 {
		w.open.keys, *w.spare = (*w.spare)[n-1][:0], (*w.spare)[:n-1]
	} else if len(w.full) > 0 { // the first grows by itself, since most lists are tiny
		w.open.keys = make([]uint64, 0, chunkWords)
	}
}

func (w *listWriter) close() {
	if len(w.open.keys) > 0 {
		w.full = append(w.full, w.open)
	}
	w.open = chunk{}
}

// moveTo appends what has been written to a list, and starts afresh.
func (w *listWriter) moveTo(to list) list {
	w.close()
	to = append(to, w.full...)
	clear(w.full)
	w.full = w.full[:0]
	return to
}
