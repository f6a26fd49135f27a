package source

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A form is how a file was saved. The zero form is UTF-8 with "\n" line ends.
type form struct {
	mark     string            // the byte-order mark, if any
	encoding encoding.Encoding // nil for UTF-8
	lineEnds []string          // one for each line end in the text; nil if all are "\n"
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	// UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
	markedForms = []form{
		{mark: "\xff\xfe\x00\x00", encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{mark: "\x00\x00\xfe\xff", encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{mark: "\xff\xfe", encoding: utf16LE},
		{mark: "\xfe\xff", encoding: utf16BE},
		{mark: "\xef\xbb\xbf"},
	}
)

func decode(data []byte) (string, form) {
	f := detect(data)
	data = data[len(f.mark):]
	if f.encoding != nil {
		// These decoders replace what they cannot read; they do not fail.
		data, _ = f.encoding.NewDecoder().Bytes(data)
	}
	if bytes.IndexByte(data, '\r') < 0 {
		return string(data), f
	}
	var text strings.Builder
	for i := 0; i < len(data); i++ {
		end := ""
		switch {
		case bytes.HasPrefix(data[i:], []byte("\r\n")):
			end = "\r\n"
			i++
		case data[i] == '\r':
			end = "\r"
		case data[i] == '\n':
			end = "\n"
		default:
			text.WriteByte(data[i])
			continue
		}
		text.WriteByte('\n')
		f.lineEnds = append(f.lineEnds, end)
	}
	return text.String(), f
}

func detect(data []byte) form {
	for _, f := range markedForms {
		if bytes.HasPrefix(data, []byte(f.mark)) {
			if f.encoding == nil && !utf8.Valid(data) { // an editor kept the mark, but not to UTF-8
				f.encoding = codePage(data)
			}
			return f
		}
	}
	// Source text is mostly ASCII, so UTF-16 shows as a zero in every other byte.
	var zeros [2]int
	for i := bytes.IndexByte(data, 0); i >= 0 && i < len(data); i++ {
		if data[i] == 0 {
			zeros[i%2]++
		}
	}
	switch quarter := len(data) / 4; {
	case zeros[1] > quarter && zeros[0] < zeros[1]/4+1:
		return form{encoding: utf16LE}
	case zeros[0] > quarter && zeros[1] < zeros[0]/4+1:
		return form{encoding: utf16BE}
	case utf8.Valid(data):
		return form{}
	}
	return form{encoding: codePage(data)}
}

// codePage guesses, since no file says which it is in. Any one-to-one reading keeps names apart,
// and writes the same bytes back.
func codePage(data []byte) encoding.Encoding {
	if text, _ := charmap.Windows1252.NewDecoder().Bytes(data); !bytes.ContainsRune(text, utf8.RuneError) {
		return charmap.Windows1252
	}
	return charmap.ISO8859_1
}

func (f form) isGuessed() bool {
	_, isCodePage := f.encoding.(*charmap.Charmap)
	return isCodePage
}

func (f form) encode(text string) []byte {
	data := []byte(text)
	if f.lineEnds != nil {
		data = data[:0]
		for i, line := range strings.Split(text, "\n") {
			if i > 0 {
				data = append(data, f.lineEnds[i-1]...)
			}
			data = append(data, line...)
		}
	}
	if f.encoding != nil {
		data, _ = encoding.ReplaceUnsupported(f.encoding.NewEncoder()).Bytes(data)
	}
	return append([]byte(f.mark), data...)
}
