package c

import (
	"strconv"
	"strings"

	"fender/internal/front/preprocess"
)

// Pragmas are known by their first word, or by their first two.
var (
	harmlessPragmas = setOf(`fender GCC clang STDC message warning region endregion mark comment ident unroll nounroll unroll_and_jam
		nounroll_and_jam ivdep vector novector loop_count inline noinline optimize intrinsic function deprecated unused weak
		diag_suppress diag_default float_control fp_contract coverity CPROVER`)
	activePragmas = setOf(`omp acc oss cilk simd parallel offload hls redefine_extname scalar_storage_order ms_struct options align
		init fini startup exit import include_alias clang.attribute GCC.error`)
)

// obeyPragma returns what is wrong with a pragma that changes the program's meaning in a way that
// is not modelled. Like a compiler, it passes over one that it has never heard of, with a warning.
func (u *unit) obeyPragma(t preprocess.Token, packing *packStack) (problem string) {
	parts := strings.FieldsFunc(t.Text, func(r rune) bool { return strings.ContainsRune(" (,)", r) })
	parts = append(parts, "")
	switch word := parts[0]; {
	case word == "pack" && packing.obey(parts[1:len(parts)-1]):
	case word == "pack", activePragmas[word], len(parts) > 1 && activePragmas[word+"."+parts[1]], word == "weak" && strings.Contains(t.Text, "="):
		return "#pragma " + t.Text + " is not supported"
	case !harmlessPragmas[word] && u.isOwn(t.Pos().File):
		u.warn(t.Pos().Errorf("#pragma %s is not known, and is ignored, as clang ignores it", word))
	}
	return ""
}

// A packStack is the state of #pragma pack.
type packStack struct {
	current int64 // the largest alignment of a member, or 0
	saved   []int64
}

// obey reports whether it understands the arguments.
func (s *packStack) obey(arguments []string) bool {
	if len(arguments) == 0 {
		s.current = 0
	}
	for _, word := range arguments {
		n, err := strconv.ParseInt(word, 0, 8)
		switch last := len(s.saved) - 1; {
		case word == "push":
			s.saved = append(s.saved, s.current)
		case word == "pop" && last >= 0:
			s.current, s.saved = s.saved[last], s.saved[:last]
		case err == nil && n >= 0 && n <= 16 && n&(n-1) == 0:
			s.current = n
		default:
			return false
		}
	}
	return true
}
