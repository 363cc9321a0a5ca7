version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - revive
    - unconvert
    - unparam
  settings:
    misspell:
      locale: UK
      mode: restricted # comments only: HTTP, CSS and Go's own names are American
      ignore-rules: [authorization, color, unauthorized]
  exclusions:
    presets: [common-false-positives, std-error-handling]
    rules:
      # Messages begin with names such as Eurex and Redis.
      - linters: [staticcheck]
        text: ST1005
      - linters: [revive]
        text: "error-strings"
      - linters: [unparam]
        path: _test\.go

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
