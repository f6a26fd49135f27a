package toy

import (
	"errors"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

type editor struct{ program *lang.Program }

// Edits writes one Fence statement for each kind of each repair.
func (e editor) Edits(repairs []lang.Repair) ([]source.Edit, error) {
	var edits []source.Edit
	for _, repair := range repairs {
		if repair.Site == lang.None {
			return nil, errors.New("a .toy program can take fences only")
		}
		kinds := repair.Kinds
		if kinds&lang.Control != 0 {
			kinds |= lang.LoadLoad // the weakest fence of the language that does as much
		}
		var fences []string
		for i, name := range fenceNames {
			if kinds&(1<<i) != 0 {
				fences = append(fences, "Fence("+name+");")
			}
		}
		edits = append(edits, insertBefore(e.program.Sites[repair.Site].Pos, strings.Join(fences, " ")))
	}
	return edits, nil
}

// insertBefore gives the text a line of its own, unless pos is in the middle of one.
func insertBefore(pos source.Pos, text string) source.Edit {
	before := pos.Before()
	if strings.TrimSpace(before) != "" {
		if !strings.HasSuffix(before, " ") {
			text = " " + text
		}
		return source.Edit{At: pos, Text: text + " "}
	}
	if pos.File.Text[pos.Offset] == '}' {
		step := "    "
		if strings.HasPrefix(before, "\t") {
			step = "\t"
		}
		text = step + text
	}
	return source.Edit{At: pos, Text: text + "\n" + before}
}
