package load

import (
	"context"
	"os"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/models"
)

// DefaultModel is for a program that names none.
const DefaultModel = "rmo"

// SplitModels lists the names in some lists with commas. A file may have a comma in its name.
func SplitModels(lists ...string) (names []string) {
	for _, list := range lists {
		parts := strings.Split(list, ",")
		if _, err := os.Stat(list); err == nil {
			parts = []string{list}
		}
		for _, name := range parts {
			if name = strings.TrimSpace(name); name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Under returns the config with a model: a built-in one, or a YAML file.
func (c Config) Under(model string) (_ Config, err error) {
	c.ModelFile = ""
	if _, isBuiltIn := models.YAML(model); !isBuiltIn {
		c.ModelFile = model
	}
	c.Model, err = models.Load(model)
	return c, err
}

// ParseUnder is ParseContext for any number of models, by name. It returns the subject of the first,
// which has the rest as its Others.
func ParseUnder(ctx context.Context, file *source.File, config Config, names []string) (*Subject, error) {
	if len(names) == 0 {
		return ParseContext(ctx, file, config)
	}
	configs := make([]Config, len(names))
	for i, name := range names {
		var err error
		if configs[i], err = config.Under(name); err != nil {
			return nil, err
		}
	}
	return parseEach(ctx, file, configs)
}

// parseEach reads a file once for each config. Those differ only in their models.
func parseEach(ctx context.Context, file *source.File, configs []Config) (*Subject, error) {
	first, err := ParseContext(ctx, file, configs[0])
	if err != nil {
		return nil, err
	}
	var others []*Subject
	for _, config := range configs[1:] {
		other := new(*first)
		if first.dependsOnModel() {
			other, err = ParseContext(ctx, file, config)
		} else {
			other.config, other.Model = config, config.Model
			other.Program = other.mapped()
		}
		if err != nil {
			return nil, err
		}
		others = append(others, other)
	}
	first.Others = others
	return first, nil
}
