package source_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"fender/internal/base/source"
)

func decode(t *testing.T, saved string) *source.File {
	t.Helper()
	file, err := source.Decode("f", []byte(saved))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

const clean, latin1 = "a é\nb\nc", "a \xe9\r\nb\r\nc"

// widen respells latin1 with each byte in the place of the "?" of unit.
func widen(unit string) string {
	var wide strings.Builder
	for i := range len(latin1) {
		wide.WriteString(strings.Replace(unit, "?", latin1[i:i+1], 1))
	}
	return wide.String()
}

func TestEverySavedFormGivesOneTextAndIsKept(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":              clean,
		"UTF-8 with a mark":  "\xef\xbb\xbf" + clean,
		"CR":                 "a é\rb\rc",
		"mixed line ends":    "a é\r\nb\nc",
		"Windows-1252":       latin1,
		"UTF-16LE":           "\xff\xfe" + widen("?\x00"),
		"UTF-16BE":           "\xfe\xff" + widen("\x00?"),
		"UTF-16LE, unmarked": widen("?\x00"),
		"UTF-16BE, unmarked": widen("\x00?"),
		"UTF-32LE":           "\xff\xfe\x00\x00" + widen("?\x00\x00\x00"),
		"UTF-32BE":           "\x00\x00\xfe\xff" + widen("\x00\x00\x00?"),
	} {
		if file := decode(t, saved); file.Text != clean || string(file.Bytes()) != saved {
			t.Errorf("%s: read as %q, written as %q", name, file.Text, file.Bytes())
		}
	}
}

func TestWhatIsNoSourceIsRefused(t *testing.T) {
	folder := t.TempDir()
	_, binary := source.Decode("f", []byte("a long first line\nb\x00"))
	_, large := source.ReadFrom("f", strings.NewReader(strings.Repeat(" ", source.MaxSize+1)))
	_, missing := source.Read(filepath.Join(folder, "none"))
	_, isFolder := source.Read(folder)
	for want, err := range map[string]error{
		"f:2:2: this is not a text file":                     binary,
		"f:1:1: the file is larger than the limit of 16 MiB": large,
		filepath.Join(folder, "none") + ": ":                 missing,
		folder + ": ":                                        isFolder,
	} {
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if !errors.Is(missing, fs.ErrNotExist) {
		t.Errorf("%v does not say that the file is missing", missing)
	}
}

func TestPositionsCountCharacters(t *testing.T) {
	file := source.New("f", "a\n\t é=b\n")
	at := file.At(strings.Index(file.Text, "b"))
	if at.String() != "f:2:5" || at.Indent() != "\t " || at.Before() != "\t é=" || at != file.AtLine(2, 5) {
		t.Errorf("%v is after %q, indented by %q", at, at.Before(), at.Indent())
	}
	for want, at := range map[string]source.Pos{
		"f:1:1": file.At(-1), "f:3:1": file.At(99), "f:2:6": file.AtLine(2, 99), "(generated)": {},
	} {
		if at.String() != want {
			t.Errorf("got %v, want %s", at, want)
		}
	}
}

func TestAnErrorPointsAtItsPlace(t *testing.T) {
	long := strings.Repeat("x", 70)
	for line, want := range map[string]string{
		"\té = ?":                        "f:1:6: bad\n    \té = ?\n    \t    ^",
		"\x1b[2J ?":                      "f:1:6: bad\n    \ufffd[2J ?\n         ^",
		"yy" + long + "?" + long + "yyy": "f:1:73: bad\n    ..." + long + "?" + long[1:] + "...\n" + strings.Repeat(" ", 77) + "^",
	} {
		if got := source.New("f", line).At(strings.Index(line, "?")).Errorf("bad").Error(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestAnErrorNamesWhatHappenedToItsLine(t *testing.T) {
	for saved, want := range map[string]string{
		"\x1b[32mshared x": "colour codes: remove them",
		"```yaml":          "remove the line",
		"\x94\xd8\x95\\":   "save it as UTF-8",
		"x\n# caf\xe9":     "^",
		"café":             "^",
	} {
		file, err := source.Decode("f", []byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		if got := file.At(0).Errorf("bad").Error(); !strings.HasSuffix(got, want) {
			t.Errorf("got\n%s\nwant it to end in %q", got, want)
		}
	}
}

func TestErrorsAreSortedOneToALineAndCapped(t *testing.T) {
	file := source.New("f", strings.Repeat("  \n", 12))
	var list source.Errors
	if list.Err() != nil {
		t.Error("no errors make an error")
	}
	for line := 12; line > 0; line-- {
		list = append(list, file.AtLine(line, 2).Errorf("second"), file.AtLine(line, 1).Errorf("first"))
	}
	got := list.Err().Error()
	if !strings.HasPrefix(got, "f:1:1: first\nf:2:1: first\n") || !strings.HasSuffix(got, "f:10:1: first\nand 2 more errors") {
		t.Errorf("got\n%s", got)
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"turn", "flag", "flap", "x", "Buffer_Length"}
	for word, want := range map[string]string{
		"trun": "turn", "tur": "turn", "TURN": "turn", "fla": "flag", "X": "x", "bufferlenght": "Buffer_Length",
		"y": "", "torch": "", "": "",
	} {
		if want != "" {
			want = " (closest: " + want + ")"
		}
		if got := source.Suggest(word, known); got != want {
			t.Errorf("%q gives %q, want %q", word, got, want)
		}
	}
}

func TestEditsKeepTheRestOfTheFile(t *testing.T) {
	file := decode(t, "one\r\ntwo\nthree\r\nfour")
	got := file.Apply([]source.Edit{
		{At: file.AtLine(4, 5), Text: "\nfive"},
		{At: file.AtLine(2, 1), Length: 3, Text: "2"},
		{At: file.AtLine(2, 1), Text: "a\n"},
		{At: file.AtLine(2, 1), Text: "b\n"},
		{At: file.AtLine(3, 1), Length: len("three\n")},
		{At: source.New("other", "").At(0), Text: "not for this file"},
	})
	if want := "one\r\na\nb\n2\nfour\r\nfive"; string(got.Bytes()) != want {
		t.Errorf("got %q, want %q", got.Bytes(), want)
	}
}

func TestWriteFileFollowsLinksAndKeepsPermissions(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "target"), filepath.Join(folder, "link")
	if runtime.GOOS == "windows" {
		t.Skip("links and modes are not those of Unix here")
	}
	if err := errors.Join(os.WriteFile(target, []byte("old"), 0o600), os.Symlink(target, link)); err != nil {
		t.Fatal(err)
	}
	if err := source.WriteFile(link, []byte("new")); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(folder)
	if string(data) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("the file holds %q with mode %v, in a folder of %v", data, info.Mode(), entries)
	}
	nowhere := filepath.Join(folder, "none", "file")
	if err := source.WriteFile(nowhere, nil); err == nil || !strings.HasPrefix(err.Error(), nowhere+": ") {
		t.Errorf("writing in a missing folder gives %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc\n", "\xef\xbb\xbfa\xe9", "\x81\xe9", "\xff\xfea\x00\n\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, saved []byte) {
		file, err := source.Decode("f", saved)
		if err != nil {
			return
		}
		if !utf8.ValidString(file.Text) || strings.Contains(file.Text, "\r") {
			t.Fatalf("%q is not clean", file.Text)
		}
		// Only a broken UTF-16 or UTF-32 file loses bytes.
		if !bytes.Equal(file.Bytes(), saved) && !strings.ContainsRune(file.Text, utf8.RuneError) {
			t.Fatalf("%q is written back as %q", saved, file.Bytes())
		}
	})
}
