VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
TESTFLAGS ?=
BENCHFLAGS ?=
# RELEASE is the one that make bench compares with.
RELEASE ?= 80aa92c
LINT_VERSION := 2.15.0
TYPESCRIPT_VERSION := 5.9.3

BUILD := CGO_ENABLED=0 go build -pgo cmd/tesgate/release.pgo -trimpath -ldflags '-s -w -X main.releaseVersion=$(VERSION)'
LINT = $(if $(findstring version $(LINT_VERSION) ,$(shell golangci-lint version 2>/dev/null)),golangci-lint,$(CURDIR)/bin/lint-$(LINT_VERSION)/golangci-lint)

.PHONY: build test tools lint types bench pgo dist clean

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

# BENCHFLAGS=-quick takes about three minutes; go run ./bench -help lists the others.
bench: build bin/$(RELEASE)/tesgate
	@scripts/install-test-tools redis-server
	go run ./bench -tesgate bin/tesgate -release bin/$(RELEASE)/tesgate $(BENCHFLAGS)

bin/$(RELEASE)/tesgate:
	set -e; source=$$(mktemp -d); trap 'rm -rf "$$source"' EXIT; \
	git archive $(RELEASE) | tar -x -C "$$source"; $(MAKE) -C "$$source" build VERSION=$(RELEASE); \
	mkdir -p $(@D); cp "$$source/bin/tesgate" $@

# Renews the CPU profile with which releases are compiled. It names its binary, which therefore lies outside the checkout.
pgo:
	set -e; dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; \
	CGO_ENABLED=0 go build -tags profile -trimpath -o "$$dir/" ./cmd/tesgate; \
	go run ./bench -tesgate "$$dir/tesgate" -profile cmd/tesgate/release.pgo -only '^(check|reserve|plain|batch|csv)$$'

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
