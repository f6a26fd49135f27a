package litmus

import (
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

const powerLoads = `PPC loads
{ 0:r2=x; 0:r4=y; 1:r2=y; 1:r4=x; }
 P0           | P1           ;
 lwz r1,0(r2) | cmpwi r9,0   ;
 li r30,1     | lwz r1,0(r2) ;
 stw r30,0(r4)| beq out      ;
 lwz r3,0(r4) | lwz r3,0(r4) ;
              | out:         ;
`

// The accesses of powerLoads, which are numbered row by row.
const (
	firstOfP0 = iota
	firstOfP1
	storeOfP0
	lastOfP0
	lastOfP1
)

func TestDependenciesAreWritten(t *testing.T) {
	program := parse(t, source.New("t.litmus", powerLoads))
	depend := func(kind lang.Dependency, source, access int) lang.Repair {
		return lang.Repair{Site: lang.None, Dependency: kind, Source: source, Access: access}
	}
	edits, err := program.Editor.Edits([]lang.Repair{
		depend(lang.DataDependency, firstOfP0, storeOfP0), depend(lang.ControlFence, firstOfP0, lastOfP0),
		depend(lang.AddressDependency, firstOfP1, lastOfP1),
		{Site: program.Accesses[storeOfP0].Before, Access: lang.None, Kinds: lang.StoreStore},
	})
	want := `PPC loads
{ 0:r2=x; 0:r4=y; 1:r2=y; 1:r4=x; }
 P0           | P1           ;
 lwz r1,0(r2) | cmpwi r9,0   ;
 cmpw r1,r1   |              ;
 beq LD00     |              ;
 LD00: isync  |              ;
 xor r29,r1,r1|              ;
 li r30,1     | lwz r1,0(r2) ;
 lwsync       | xor r30,r1,r1;
 add r30,r30,r29 |              ;
 stw r30,0(r4)| beq out      ;
              | add r4,r4,r30;
 lwz r3,0(r4) | lwz r3,0(r4) ;
              | out:         ;
`
	edited := program.File.Apply(edits)
	if edited.Text != want || err != nil {
		t.Errorf("got %v\n%s", err, edited.Text)
	}
	parse(t, edited)
}

func TestDependenciesThatCannotBeWritten(t *testing.T) {
	editor := parse(t, source.New("t.litmus", powerLoads)).Editor.(lang.Depender)
	for why, can := range map[string]bool{
		"on a store":                  editor.CanDepend(lang.AddressDependency, storeOfP0, lastOfP0),
		"of a load's value":           editor.CanDepend(lang.DataDependency, firstOfP0, lastOfP0),
		"across threads":              editor.CanDepend(lang.AddressDependency, firstOfP0, lastOfP1),
		"that would change the flags": editor.CanDepend(lang.ControlFence, firstOfP1, lastOfP1),
	} {
		if can {
			t.Error("a dependency is offered", why)
		}
	}
}
