package c

import (
	"strings"

	"fender/internal/front/preprocess"
)

type keyword uint8

const (
	notKeyword   keyword = iota
	typeWord             // int
	typeOperator         // typeof(...)
	tagWord              // struct
	qualifierWord
	storageWord
	annotationWord // __attribute__(...)
	otherWord
)

var keywords = func() map[string]keyword {
	all := map[string]keyword{}
	for class, words := range map[keyword]string{
		typeWord: `void char short int long float double signed unsigned _Bool _Complex __complex__ __signed __signed__ __int128 __int128_t
			__uint128_t _Float16 _Float32 _Float32x _Float64 _Float64x _Float128 __float128 __fp16 __bf16 __auto_type`,
		typeOperator:   "typeof __typeof __typeof__ __typeof_unqual __typeof_unqual__",
		tagWord:        "struct union enum",
		qualifierWord:  "const volatile restrict _Atomic __const __const__ __volatile __volatile__ __restrict __restrict__",
		storageWord:    "typedef extern static auto register inline __inline __inline__ _Noreturn _Thread_local __thread __extension__ _Nonnull _Nullable _Null_unspecified",
		annotationWord: "__attribute__ __attribute __declspec _Alignas asm __asm __asm__ _Static_assert",
		otherWord:      "if else while do for switch case default break continue goto return sizeof _Alignof __alignof __alignof__ _Generic",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = class
		}
	}
	return all
}()

// words is a run of tokens, with ways to step over its parts.
type words []preprocess.Token

func (w words) at(i int) string {
	if i < 0 || i >= len(w) || w[i].Kind == preprocess.Pragma {
		return ""
	}
	return w[i].Text
}

func (w words) isName(i int) bool {
	return i >= 0 && i < len(w) && w[i].Kind == preprocess.Name && keywords[w[i].Text] == notKeyword
}

// after steps over the token at i, or over all that it encloses if it opens a bracket.
func (w words) after(i int) int {
	for depth := 0; i < len(w); {
		if t := &w[i]; t.Kind == preprocess.Punctuation {
			switch t.Text[0] {
			case '(', '[', '{':
				depth++
			case ')', ']', '}':
				depth--
			}
		}
		i++
		if depth <= 0 {
			break
		}
	}
	return i
}

// afterAnnotations steps over any attributes and the like.
func (w words) afterAnnotations(i int) int {
	for i < len(w) {
		switch {
		case keywords[w.at(i)] == annotationWord && w.at(i+1) == "(":
			i = w.after(i + 1)
		case w.at(i) == "[" && w.at(i+1) == "[", w[i].Kind == preprocess.Pragma:
			i = w.after(i)
		default:
			return i
		}
	}
	return i
}
