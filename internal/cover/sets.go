package cover

import (
	"encoding/binary"
	"slices"
)

// A set, in this package, is a sorted list of small integers.

func has(set []int32, member int32) bool {
	_, found := slices.BinarySearch(set, member)
	return found
}

func isSubset(small, large []int32) bool {
	for i, member := range large {
		switch {
		case len(small) == 0:
			return true
		case len(small) > len(large)-i || small[0] < member:
			return false
		case small[0] == member:
			small = small[1:]
		}
	}
	return len(small) == 0
}

// AppendSet adds a set to a key for a map.
func AppendSet(key []byte, set []int32) []byte {
	key = binary.AppendUvarint(key, uint64(len(set)))
	for _, member := range set {
		key = binary.AppendUvarint(key, uint64(member))
	}
	return key
}

// signatures hashes each set to a word, so that most pairs fail the subset test in one step.
func signatures(sets [][]int32) []uint64 {
	words := make([]uint64, len(sets))
	for i, set := range sets {
		for _, member := range set {
			words[i] |= 1 << (member & 63)
		}
	}
	return words
}

// count returns 0 to n-1.
func count(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

func translate(set, table []int32) []int32 {
	translated := make([]int32, len(set))
	for i, member := range set {
		translated[i] = table[member]
	}
	return translated
}

// Transpose lists, for each member from 0 to n-1, the sets that hold it.
func Transpose(sets [][]int32, n int) [][]int32 {
	sizes, total := make([]int, n), 0
	for _, set := range sets {
		total += len(set)
		for _, member := range set {
			sizes[member]++
		}
	}
	cells, holders := make([]int32, total), make([][]int32, n)
	for member, size := range sizes {
		holders[member], cells = cells[:0:size], cells[size:]
	}
	for i, set := range sets {
		for _, member := range set {
			holders[member] = append(holders[member], int32(i))
		}
	}
	return holders
}

// shortest returns the shortest of the chosen sets.
func shortest(sets [][]int32, chosen []int32) []int32 {
	best := sets[chosen[0]]
	for _, i := range chosen {
		if len(sets[i]) < len(best) {
			best = sets[i]
		}
	}
	return best
}

// Subsumed marks each set that holds all of another. Of equal sets it spares the first. The sets
// are sorted, not empty, and have members below n.
func Subsumed(sets [][]int32, n int) []bool { return subsumed(sets, Transpose(sets, n)) }

func subsumed(sets, holders [][]int32) []bool {
	marked, words := make([]bool, len(sets)), signatures(sets)
	for i, set := range sets {
		if marked[i] {
			continue
		}
		for _, j := range shortest(holders, set) {
			if words[i]&^words[j] == 0 && int(j) != i && !marked[j] && isSubset(set, sets[j]) {
				marked[j] = true
			}
		}
	}
	return marked
}

// components numbers the classes of 0 to n-1, where each set joins its members into one class.
func components(sets [][]int32, n int) (classOf []int32, classes int) {
	parent := count(n)
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for _, set := range sets {
		for _, member := range set {
			a, b := root(set[0]), root(member)
			parent[max(a, b)] = min(a, b)
		}
	}
	classOf = make([]int32, n)
	for i := range classOf {
		if first := root(int32(i)); int(first) == i {
			classOf[i] = int32(classes)
			classes++
		} else {
			classOf[i] = classOf[first]
		}
	}
	return classOf, classes
}
