package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io/fs"
)

//go:embed web
var web embed.FS

// joined puts files end to end, as `make playground` does. The scripts only declare things, so their
// order does not matter.
func joined(pattern string) (all []byte) {
	// The pattern is sound and the files are embedded, so neither call fails.
	names, _ := fs.Glob(web, pattern)
	for _, name := range names {
		text, _ := web.ReadFile(name)
		all = append(all, text...)
	}
	return all
}

// HTML writes the page as one file. Its policy lets only its own script and style run, and lets
// nothing be fetched.
func (p *Page) HTML() ([]byte, error) {
	frame, err := template.ParseFS(web, "web/page.html")
	if err != nil {
		return nil, err
	}
	script, style := append(joined("web/*.js"), "openEmbeddedReport();\n"...), joined("web/*.css")
	var out bytes.Buffer
	err = frame.Execute(&out, map[string]any{
		"Page": p, "Script": template.JS(script), "Style": template.CSS(style),
		"Policy": "default-src 'none'; img-src data:; base-uri 'none'; script-src " + digest(script) + "; style-src " + digest(style),
	})
	return out.Bytes(), err
}

func digest(text []byte) string {
	sum := sha256.Sum256(text)
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
