package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheManualsLinksAndTargetsExist(t *testing.T) {
	index, makefile := readText(t, repository+"/docs/README.md"), readText(t, repository+"/Makefile")
	for _, page := range manualPages(t) {
		text, name := readText(t, page), filepath.Base(page)
		if name != "README.md" && !strings.Contains(index, "("+name+")") {
			t.Errorf("the index does not list %s", name)
		}
		for _, target := range regexp.MustCompile("(?m)(?:^|^\\$ |^    |`)make ([a-z-]+)(?:$|`|  | [A-Z]+=)").FindAllStringSubmatch(text, -1) {
			if !strings.Contains(makefile, "\n"+target[1]+":") {
				t.Errorf("%s: there is no make target %s", name, target[1])
			}
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(blockPattern.ReplaceAllString(text, ""), -1) {
			path := page
			if link[1] != "" {
				path = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(path); err != nil || link[2] != "" && !slices.Contains(anchorsOf(readText(t, path)), link[2]) {
				t.Errorf("%s: the link %s leads nowhere", name, link[0])
			}
		}
	}
}

func anchorsOf(text string) (anchors []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(text, -1) {
		bare := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(bare, " ", "-"))
	}
	return anchors
}
