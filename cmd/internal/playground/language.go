package playground

import (
	"fmt"
	"path"
	"regexp"
	"strings"
)

// signs is what gives each language away, the surest first.
var signs = []struct {
	extension string
	pattern   *regexp.Regexp
}{
	{".litmus", regexp.MustCompile(`(?i)\A\s*(X86|X86_64|AArch64|RISCV|C)[ \t]+\S`)},
	{".rs", regexp.MustCompile(`(?m)^\s*(fn main\s*\(|use std::)`)},
	{".cpp", regexp.MustCompile(`(?m)^\s*(#\s*include\s*<(atomic|thread)>|std::)`)},
	{".c", regexp.MustCompile(`(?m)^\s*#\s*include\s*[<"]`)},
	{".toy", regexp.MustCompile(`(?m)^\s*let \w+\s*:\s*u32\s*=`)},
	{".rlx", regexp.MustCompile(`(?m)^\s*(shared \w|thread \w+\s*[\[{]|proc \w+\s*\()`)},
	{".c", regexp.MustCompile(`(?m)^\s*(int|void|static|typedef|unsigned|volatile|_Atomic|atomic_\w+)\b.*[;{)]\s*$`)},
}

// nameFor gives a file's name the extension of the language that its text is in. People paste a
// program over another, and leave the name.
func nameFor(name, text string) (string, error) {
	for _, sign := range signs {
		if !sign.pattern.MatchString(text) {
			continue
		}
		if language := map[string]string{".rs": "Rust", ".cpp": "C++"}[sign.extension]; language != "" {
			return "", fmt.Errorf("this is %s, which needs a compiler: use the fender command", language)
		}
		if strings.EqualFold(path.Ext(name), sign.extension) {
			break
		}
		return "program" + sign.extension, nil
	}
	return name, nil
}
