package intern

import (
	"slices"
	"sync"
	"testing"
)

// together runs a function on several goroutines, and returns what each gives.
func together[T any](do func(worker int) T) []T {
	results := make([]T, 4)
	var workers sync.WaitGroup
	for i := range results {
		workers.Go(func() { results[i] = do(i) })
	}
	workers.Wait()
	return results
}

func TestAMemoKeepsTheFirstResultOfEachKey(t *testing.T) {
	for _, firstKey := range []uint32{0, 3, smallKeys, 40} {
		var memo Memo[uint32]
		const keys = 50
		stored := together(func(int) (pointers []*uint32) {
			for n := range uint32(keys) {
				key := (firstKey + n) % keys
				pointers = append(pointers, memo.Put(key, func(value *uint32) { *value = key * key }))
			}
			return pointers
		})
		for n, pointer := range stored[0] {
			key := (firstKey + uint32(n)) % keys
			if *pointer != key*key || memo.Get(key) != pointer || stored[3][n] != pointer {
				t.Errorf("key %d has %d, or more than one result", key, *pointer)
			}
		}
		if memo.Get(keys) != nil {
			t.Error("a key that was never stored has a result")
		}
	}
}

func TestEqualVectorsGetOneNumber(t *testing.T) {
	var vectors Vectors
	vector := func(n int) []uint32 { return slices.Repeat([]uint32{uint32(n / 7)}, 1+n%7) }
	numbers := together(func(int) (ids []uint32) {
		for n := range 5000 {
			ids = append(ids, vectors.ID(vector(n)))
		}
		return ids
	})
	for n, id := range numbers[0] {
		if !slices.Equal(vectors.At(id), vector(n)) || numbers[3][n] != id {
			t.Fatalf("%v is number %d and %d, which holds %v", vector(n), id, numbers[3][n], vectors.At(id))
		}
	}
}
