// Package ledger keeps results in a folder, one file for each, for any number of processes to share.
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
)

// Version is that of the files' format. A file of another version is not read.
const Version = 1

// A Ledger is the answers to one question, by name. The nil Ledger keeps nothing.
type Ledger struct{ folder, key string }

// Open returns the ledger under root for a question. That is any values that the answers depend on.
// An empty root gives the nil Ledger.
func Open(root string, question ...any) *Ledger {
	if root == "" {
		return nil
	}
	key := keyOf(Version, build(), question)
	return &Ledger{filepath.Join(root, key[:16]), key}
}

type entry struct {
	Version  int             `json:"version"`
	Key      string          `json:"key"`
	Name     string          `json:"name"`
	Checksum string          `json:"checksum"`
	Result   json.RawMessage `json:"result"`
}

// path hashes the name, which may be long, or differ from another only in letter case.
func (l *Ledger) path(name string) string {
	return filepath.Join(l.folder, digest([]byte(name))+".json")
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:12])
}

// Get reads a result. A file that is damaged, or that answers another question, counts as none.
func (l *Ledger) Get(name string, result any) (found bool, err error) {
	if l == nil {
		return false, nil
	}
	data, err := os.ReadFile(l.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, fmt.Errorf("--dir: %w", err)
	}
	var e entry
	return json.Unmarshal(data, &e) == nil && e.Version == Version && e.Key == l.key && e.Name == name &&
		e.Checksum == digest(e.Result) && json.Unmarshal(e.Result, result) == nil, nil
}

// Put writes a result, in place of any earlier one.
func (l *Ledger) Put(name string, result any) error {
	if l == nil {
		return nil
	}
	encoded, err := json.Marshal(result)
	if err == nil {
		encoded, err = json.Marshal(entry{Version, l.key, name, digest(encoded), encoded})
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
