package exercise

import (
	"fmt"
	"math"
	"strings"

	"fender/lang"
	"fender/models"
)

// price is the cost of the cheapest repairs of the model that order as much as the student's does.
func price(model *models.Model, o lang.Ordering) (int, error) {
	switch {
	case model.Language != "":
		return modePrice(o), nil
	case o.Mode != lang.Native:
		return 0, o.Pos.Errorf("that is one of C's orders: under %s, write one of the repairs that the task lists", model.Name)
	case isFence(o):
		return fencePrice(model, o.Kinds), nil
	}
	least := math.MaxInt
	for _, a := range model.Annotations {
		if a.Reads == o.Reads && a.Writes == o.Writes && o.Order&^a.Order == 0 {
			least = min(least, a.Cost)
		}
	}
	if least == math.MaxInt {
		return 0, o.Pos.Errorf("%s has no .%s for this kind of access: use a fence", model.Name, o.Order)
	}
	return least, nil
}

// fencePrice charges nothing for kinds that the model keeps anyway, unless the fence has no others.
func fencePrice(model *models.Model, kinds lang.Kinds) int {
	if useful := kinds & model.Relaxes; useful != 0 {
		kinds = useful
	}
	if len(model.Fences) == 0 {
		return max(1, model.FenceCost(kinds))
	}
	least := math.MaxInt
	for _, fence := range model.Fences {
		if rest := kinds & model.Relaxes &^ fence.Kinds; rest == 0 {
			least = min(least, fence.Cost)
		} else if rest != kinds {
			least = min(least, fence.Cost+fencePrice(model, rest))
		}
	}
	return least
}

// priceList shows how to write each repair that the model offers.
func priceList(model *models.Model) (lines []string) {
	if model.Language != "" {
		return modePriceList()
	}
	add := func(spelling string, cost int, name string) { lines = append(lines, priceLine(spelling, cost, name)) }
	for _, fence := range model.Fences {
		if kinds := fence.Kinds & lang.AllKinds; kinds != 0 {
			add(spellFence(kinds), fence.Cost, fence.Name)
		}
	}
	if len(model.Fences) == 0 {
		for _, kind := range model.Relaxes.Each() {
			add(spellFence(kind), model.FenceCost(kind), "")
		}
		if len(lines) > 1 {
			lines = append(lines, "A fence may list several kinds, with commas. It costs as much as the dearest.")
		}
	}
	for _, a := range model.Annotations {
		spelling := a.Access() + "." + a.Order.String()
		if a.Reads && a.Writes {
			spelling = fmt.Sprintf("cas.%[1]s, swap.%[1]s, fadd.%[1]s", a.Order)
		}
		add(spelling, a.Cost, a.Name)
	}
	return lines
}

func priceLine(spelling string, cost int, name string) string {
	return strings.TrimSpace(fmt.Sprintf("%-42s cost %d  %s", spelling, cost, name))
}

func spellFence(kinds lang.Kinds) string {
	if kinds == lang.AllKinds {
		return "fence"
	}
	return "fence " + kinds.String()
}
