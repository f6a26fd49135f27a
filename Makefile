LINT_VERSION := 2.15.0
LINT := build/tools/golangci-lint-$(LINT_VERSION)
TSC_VERSION := 5.9.3
TSC := build/tools/typescript-$(TSC_VERSION)/node_modules/.bin/tsc
PLAYGROUND := build/playground
VERSION = $(shell git describe --tags --always --dirty 2>/dev/null || echo unversioned)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: dist test-install fender bench seeds test race slurm lint papers playground browser

# Without libc it starts sooner, and can keep to a small limit on its address space.
fender:
	CGO_ENABLED=0 go build -o fender ./cmd/fender

test:
	go test ./...

# The packages that start goroutines, under the race detector. It needs a C compiler.
race:
	go test -race -short ./explore/... ./internal/job ./internal/job/sweep
	go test -race -run Jobs ./internal/views

# PARTS picks some of it. docs/performance.md lists them, and the peers that they need.
bench: fender
	go run ./bench $(PARTS)

# Sampling against the exhaustive engine, with 20 seeds on every example.
seeds:
	go test ./examples -run '^$$' -bench Seeds -benchtime 20x -timeout 0

papers:
	go run ./cmd/internal/papers docs/papers.md

# Sweeps on a real one-node Slurm cluster, in a network namespace. It needs root, and the packages that .ci/run installs.
slurm:
	go test -c -tags slurm -o build/slurm.test ./cmd/fender
	$(if $(filter 0,$(shell id -u)),,sudo) bash .ci/with-slurm build/slurm.test -test.run '^TestSlurm' -test.v

# A folder for any static web server. The scripts are those of the report, and cmd/playground/web.
playground:
	rm -rf $(PLAYGROUND) && mkdir -p $(PLAYGROUND)
	GOOS=js GOARCH=wasm go build -trimpath -ldflags='-s -w' -o $(PLAYGROUND)/fender.wasm ./cmd/playground
	cat "$$(go env GOROOT)/lib/wasm/wasm_exec.js" > $(PLAYGROUND)/wasm_exec.js
	cat cmd/internal/report/web/*.js > $(PLAYGROUND)/views.js
	cat cmd/internal/report/web/*.css > $(PLAYGROUND)/views.css
	cp cmd/playground/web/* $(PLAYGROUND)

# The report and the playground, in headless Chromium. It leaves screenshots in build/screenshots.
browser: playground
	go test -tags browser -count=1 -timeout 20m -run Browser ./cmd/internal/report ./cmd/internal/playground

# An archive for each platform. The one for Windows needs zip.
dist:
	bash scripts/dist "$(VERSION)" $(PLATFORMS)

test-install:
	bash scripts/test-install

lint: $(LINT) $(TSC)
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run --build-tags browser
	$(TSC) --checkJs --project tsconfig.json

$(TSC):
	npm install --silent --no-save --no-audit --no-fund --prefix build/tools/typescript-$(TSC_VERSION) typescript@$(TSC_VERSION)

$(LINT):
	GOBIN="$(CURDIR)/build/tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)
	mv build/tools/golangci-lint $@
