package main

import (
	"errors"
	"io"

	"fender/models"
)

type modelsCommand struct {
	Name string `arg:"" optional:"" help:"A built-in model, or a YAML file, to show in full."`
	YAML bool   `xor:"format" help:"Print the file of a built-in model, to start your own from."`
	JSON bool   `xor:"format" help:"Print one JSON object on one line for each model."`
}

func (*modelsCommand) Help() string { return "Example:\n\n  fender models pso --yaml > my.yaml" }

const overviewLegend = `
Where store-load is relaxed, a load may overtake an earlier store; and so for the other pairs.
"fender models NAME" explains a model's rules, and lists its fences with their costs.
`

func (cmd *modelsCommand) Run(c *console) error {
	chosen := models.All()
	text := models.Overview(chosen) + overviewLegend
	if cmd.Name != "" {
		model, err := models.Load(cmd.Name)
		if err != nil {
			return err
		}
		chosen, text = []*models.Model{model}, model.Table()
	}
	switch {
	case cmd.JSON:
		for _, model := range chosen {
			if err := c.printJSON(newModelJSON(model)); err != nil {
				return err
			}
		}
		return nil
	case cmd.YAML:
		var ok bool
		if text, ok = models.YAML(cmd.Name); !ok {
			return errors.New("--yaml needs the name of a built-in model, as in: fender models pso --yaml")
		}
	}
	_, err := io.WriteString(c.stdout, text)
	return err
}

// A modelJSON has the fields that docs/models.md promises.
type modelJSON struct {
	Name          string           `json:"name"`
	Aliases       []string         `json:"aliases"`
	Description   string           `json:"description"`
	Target        string           `json:"target,omitempty"`
	Language      string           `json:"language,omitempty"`
	Relaxes       []string         `json:"relaxes"`
	Forwards      bool             `json:"forwards"`
	CoherentLoads bool             `json:"coherent_loads"`
	Speculates    bool             `json:"speculates"`
	SplitsUpdates bool             `json:"splits_updates"`
	PairsCas      bool             `json:"pairs_cas"`
	StaticOnly    bool             `json:"static_only"`
	Fences        []fenceJSON      `json:"fences"`
	KindCosts     map[string]int   `json:"kind_costs,omitzero"`
	Annotations   []annotationJSON `json:"annotations"`
}

type fenceJSON struct {
	Name   string   `json:"name"`
	Orders []string `json:"orders"`
	Cost   int      `json:"cost"`
}

type annotationJSON struct {
	Name   string `json:"name"`
	Access string `json:"access"`
	Order  string `json:"order"`
	Cost   int    `json:"cost"`
}

func newModelJSON(m *models.Model) modelJSON {
	// An empty list is written as [], never as null.
	out := modelJSON{
		Name: m.Name, Aliases: append([]string{}, m.Aliases...), Description: m.Description, Target: m.Target, Language: m.Language,
		Relaxes: append([]string{}, m.Relaxes.Names()...), Forwards: m.Forwards, CoherentLoads: m.CoherentLoads,
		Speculates: m.Speculates, SplitsUpdates: m.SplitsUpdates, PairsCas: m.PairsCas, StaticOnly: m.StaticOnly,
		Fences: []fenceJSON{}, Annotations: []annotationJSON{},
	}
	for _, fence := range m.Fences {
		out.Fences = append(out.Fences, fenceJSON{fence.Name, fence.Kinds.Names(), fence.Cost})
	}
	if len(m.Fences) == 0 {
		out.KindCosts = map[string]int{}
		for _, kind := range m.Relaxes.Each() {
			out.KindCosts[kind.String()] = m.FenceCost(kind)
		}
	}
	for _, a := range m.Annotations {
		out.Annotations = append(out.Annotations, annotationJSON{a.Name, a.Access(), a.Order.String(), a.Cost})
	}
	return out
}
