package load

import (
	"fmt"
	"slices"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/build"
)

// findUnits works out the flags of the main file, and of each that is linked with it.
func (s *Subject) findUnits(file *source.File) (err error) {
	if len(s.config.With) > 0 && !s.IsCompiled() {
		return fmt.Errorf("%s: --with links files of C or C++, and this is read as .%s", file.Name, s.language)
	}
	if s.flags, err = s.flagsOf(file.Name); err != nil {
		return err
	}
	seen := map[string]bool{build.Identity(file.Name): true}
	for _, path := range s.config.With {
		if seen[build.Identity(path)] {
			continue
		}
		seen[build.Identity(path)] = true
		flags, err := s.flagsOf(path)
		if err != nil {
			return err
		}
		s.units = append(s.units, build.Unit{Path: path, Flags: flags})
	}
	s.warnOfDroppedAsserts(file)
	return nil
}

var keepsAsserts = lazy.Regexp(`(?m)^\s*#\s*undef\s+NDEBUG\b`)

// warnOfDroppedAsserts guards against a release build's flags, with which a broken program is safe.
func (s *Subject) warnOfDroppedAsserts(file *source.File) {
	if !s.IsCompiled() || s.language == "rs" || s.language == "ll" || s.config.Static {
		return
	}
	for i, unit := range slices.Concat([]build.Unit{{Path: file.Name, Flags: s.flags}}, s.units) {
		if _, isSet := unit.Flags.Defines["NDEBUG"]; isSet && (i > 0 || !keepsAsserts().MatchString(file.Text)) {
			s.Warnings = append(s.Warnings, unit.Path+": NDEBUG is defined, so no assert is checked: add --cflags=-UNDEBUG")
			return
		}
	}
}

func (s *Subject) flagsOf(path string) (flags build.Flags, err error) {
	config := s.config
	if config.Commands != nil && s.IsCompiled() {
		var from string
		if flags, from, err = config.Commands.FlagsOf(path); err != nil {
			return flags, err
		}
		if from != "" {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %s does not list it, so it has the flags of %s", path, config.Commands.Path, from))
		}
	}
	return flags.With(config.Flags).With(build.Flags{Defines: config.Defines, Includes: config.Includes}), nil
}
