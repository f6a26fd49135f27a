// Package ledger keeps a sweep's results in a folder, one file for each, for any number of processes
// to share.
//
// A file appears whole or not at all, and its name follows from what was asked. So there is nothing
// to lock, and a result that is written twice still counts once.
package ledger

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"fender/internal/base/source"
	"fender/internal/job/load"
)

// Version is that of the files that are written. Those of version 1 are read too: see released.go.
const Version = 2

// A Ledger is the answers to one question, by name. The nil Ledger keeps nothing.
type Ledger struct {
	shelf
	released  []shelf // where results of version 1 may be
	subject   *load.Subject
	numbering string

	// Outdated counts the results that Get has passed over as no longer true, and Why gives the reason.
	Outdated int
	Why      string
}

// Open returns the ledger under root for a question. An empty root gives the nil Ledger.
func Open(root string, q Question) (*Ledger, error) {
	if root == "" {
		return nil, nil
	}
	key, err := q.key()
	if err != nil {
		return nil, err
	}
	return &Ledger{shelf: shelfFor(root, key, Version), released: releasedShelves(root, q), subject: q.Subject, numbering: numberingOf(q.Subject.Program)}, nil
}

// A shelf is the folder of one key.
type shelf struct {
	folder, key string
	version     int
}

func shelfFor(root, key string, version int) shelf {
	return shelf{filepath.Join(root, key[:16]), key, version}
}

type entry struct {
	Version   int             `json:"version"`
	Key       string          `json:"key"`
	Revision  int             `json:"revision"`
	Numbering string          `json:"numbering"`
	Name      string          `json:"name"`
	Checksum  string          `json:"checksum"`
	Result    json.RawMessage `json:"result"`
}

// path hashes the name, which may be long, or differ from another only in letter case.
func (s shelf) path(name string) string { return filepath.Join(s.folder, digest([]byte(name))+".json") }

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:12])
}

// read gives nil for a file that is missing or damaged, or that answers another question.
func (s shelf) read(name string) (*entry, error) {
	data, err := os.ReadFile(s.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("--dir: %w", err)
	}
	e := new(entry)
	damage := json.Unmarshal(data, e)
	if damage != nil || e.Version != s.version || e.Key != s.key || e.Name != name || e.Checksum != digest(e.Result) {
		return nil, nil
	}
	return e, nil
}

// Get reads a result, unless there is none that still stands. It is for one goroutine.
func (l *Ledger) Get(name string, result any) (found bool, err error) {
	if l == nil {
		return false, nil
	}
	for _, s := range append([]shelf{l.shelf}, l.released...) {
		e, err := s.read(name)
		if err != nil {
			return false, err
		} else if e == nil {
			continue
		}
		why := correctedSince(e.Revision, l.subject)
		if why == "" && e.Version == Version && e.Numbering != l.numbering {
			why = "this release of fender, or of the compiler, numbers the program's statements differently"
		}
		if why != "" {
			l.Outdated++
			l.Why = why
			return false, nil
		}
		return json.Unmarshal(e.Result, result) == nil, nil
	}
	return false, nil
}

// Put writes a result, in place of any earlier one.
func (l *Ledger) Put(name string, result any) error {
	if l == nil {
		return nil
	}
	encoded, err := json.Marshal(result)
	if err == nil {
		encoded, err = json.Marshal(entry{Version, l.key, revision(), l.numbering, name, digest(encoded), encoded})
	}
	if err == nil {
		err = os.MkdirAll(l.folder, 0o777)
	}
	if err == nil {
		err = source.WriteFile(l.path(name), append(encoded, '\n'))
	}
	if err != nil {
		return fmt.Errorf("--dir: %w", err)
	}
	return nil
}
