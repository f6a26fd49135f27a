// Package notices holds the notices of the libraries that are linked into the command. Their licences
// require that these go with every copy.
package notices

import _ "embed"

//go:generate go test -run Notices -update

// Text has them all.
//
//go:embed notices.txt
var Text string
