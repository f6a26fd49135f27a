LINT_VERSION := 2.15.0
LINT := build/tools/golangci-lint-$(LINT_VERSION)

.PHONY: fender test race slurm lint papers

fender:
	go build -o fender ./cmd/fender

test:
	go test ./...

# The packages that start goroutines, under the race detector. It needs a C compiler.
race:
	go test -race -short ./explore ./internal/analysis

papers:
	go run ./internal/papers docs/papers.md

# Sweeps on a real one-node Slurm cluster. It needs root, and the packages that .ci/run installs.
slurm:
	go test -c -tags slurm -o build/slurm.test ./cmd/fender
	$(if $(filter 0,$(shell id -u)),,sudo) bash .ci/with-slurm build/slurm.test -test.run '^TestSlurm' -test.v

lint: $(LINT)
	@unformatted=$$(gofmt -l $$(git ls-files '*.go')); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run

$(LINT):
	GOBIN="$(CURDIR)/build/tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)
	mv build/tools/golangci-lint $@
