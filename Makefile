VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
TESTFLAGS ?=
LINT_VERSION := 2.15.0
TYPESCRIPT_VERSION := 5.9.3

BUILD := CGO_ENABLED=0 go build -pgo cmd/tesgate/release.pgo -trimpath -ldflags '-s -w -X main.releaseVersion=$(VERSION)'
LINT = $(if $(findstring version $(LINT_VERSION) ,$(shell golangci-lint version 2>/dev/null)),golangci-lint,$(CURDIR)/bin/lint-$(LINT_VERSION)/golangci-lint)

.PHONY: build test tools lint types bench dist clean

build:
	$(BUILD) -o bin/ ./cmd/tesgate

# Go's test cache does not see the binary that some tests build and run, hence -count=1.
test: tools
	go test -count=1 -timeout 30m $(TESTFLAGS) ./...

tools:
	@scripts/install-test-tools

lint:
	command -v $(LINT) >/dev/null || GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINT_VERSION)
	$(LINT) run --allow-parallel-runners ./...

types:
	npx --yes --package typescript@$(TYPESCRIPT_VERSION) tsc -p gateway/internal/desk/jsconfig.json

bench:
	@scripts/install-test-tools redis-server
	go run ./bench

dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=tesgate_$(VERSION)_$${os}_$$arch; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -o dist/$$name/ ./cmd/tesgate; \
		cp -R $(wildcard README.md LICENSE docs deploy examples) dist/$$name/; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && { sha256sum *.tar.gz 2>/dev/null || shasum -a 256 *.tar.gz; } > SHA256SUMS

clean:
	rm -rf bin dist
