package answer

// A Sweep is the answer for many clients together, with a table of them.
type Sweep struct {
	Result
	Table
}

// A Table has a row for each client of a sweep.
type Table struct {
	Alone bool `json:"alone"` // no client was told what the others had found
	// Forcing is a few clients whose conjoined formula is that of all.
	Forcing []string `json:"forcing_clients"`
	Rows    []Row    `json:"table"`
}

// A Status says what became of a client.
type Status string

// The statuses.
const (
	Searched    Status = "searched"
	Same        Status = "same"      // it must have the formula of an earlier client, which stands for it
	Fails       Status = "unfixable" // no fence makes it safe
	Stopped     Status = "incomplete"
	NotSearched Status = "not searched"
)

// A Row is one client of a sweep.
type Row struct {
	Client string `json:"client"`
	Status Status `json:"status"`
	SameAs string `json:"same_as,omitempty"`
	Reason string `json:"reason,omitempty"` // the limit that stopped it
	// Buffer is the bound that the row covers. If that was not reached, it covers any.
	Buffer        Buffer `json:"buffer"`
	BufferReached bool   `json:"buffer_reached"`
	Stats
	// NewClauses counts the clauses of its formula that the clients before it do not imply.
	NewClauses int `json:"new_clauses"`
	// Constraints is the size of a smallest set that makes it safe, along with the clients before it
	// unless the table is Alone. It is nil if that is not known.
	Constraints *int `json:"constraints,omitempty"`
	Forces      bool `json:"forces"` // it is one of the table's Forcing
}
