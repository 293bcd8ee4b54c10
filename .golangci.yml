version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - predeclared
    - revive
    - rowserrcheck
    - sqlclosecheck
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    gocyclo:
      min-complexity: 22
    thelper:
      test: {begin: false}
      benchmark: {begin: false}
      tb: {name: false}
    depguard:
      # The layers of docs/code.md, from the bottom.
      rules:
        foundation:
          list-mode: lax
          files: ["**/internal/{numeric,text,budget,formula,policy}/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: &down imports point down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
        uncertainty:
          list-mode: lax
          files: ["**/internal/uncertainty/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
        mechanics:
          list-mode: lax
          files: ["**/internal/mechanics/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/mechanics
        reliability:
          list-mode: lax
          files: ["**/internal/reliability/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/budget
            - github.com/pfbound/pfbound/internal/policy
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/reliability
        problem:
          list-mode: lax
          files: ["**/internal/problem/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
            - {pkg: encoding/json, desc: only document decodes}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/mechanics
            - github.com/pfbound/pfbound/internal/model/external
        document:
          list-mode: lax
          files: ["**/internal/document/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/mechanics
            - github.com/pfbound/pfbound/internal/model/external
            - github.com/pfbound/pfbound/internal/problem
            - github.com/pfbound/pfbound/internal/document
        model:
          list-mode: lax
          files: ["**/internal/model/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/budget
            - github.com/pfbound/pfbound/internal/policy
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/mechanics
            - github.com/pfbound/pfbound/internal/reliability
            - github.com/pfbound/pfbound/internal/problem
            - github.com/pfbound/pfbound/internal/model
        bound:
          list-mode: lax
          files: ["**/internal/bound/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: *down}
          allow:
            - github.com/pfbound/pfbound/internal/numeric
            - github.com/pfbound/pfbound/internal/text
            - github.com/pfbound/pfbound/internal/budget
            - github.com/pfbound/pfbound/internal/policy
            - github.com/pfbound/pfbound/internal/formula
            - github.com/pfbound/pfbound/internal/uncertainty
            - github.com/pfbound/pfbound/internal/reliability
            - github.com/pfbound/pfbound/internal/problem
            - github.com/pfbound/pfbound/internal/bound
            - github.com/pfbound/pfbound/internal/model # for its surrogate, whose runs the outer loop chooses
        solvers:
          files: ["**/internal/**", "!**/internal/{service,report}/**", "!$test"]
          deny:
            - {pkg: net/http, desc: only the service knows of HTTP}
            - {pkg: database/sql, desc: only the service knows of SQL}
            - {pkg: github.com/riverqueue, desc: only the service knows of the queue}
            - {pkg: github.com/pfbound/pfbound/internal/service, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/report, desc: *down}
        report:
          files: ["**/internal/report/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/service, desc: *down}
            - {pkg: github.com/pfbound/pfbound/api, desc: *down}
        service:
          files: ["**/internal/service/**", "!**/internal/service/{remote,rig}/**", "!$test", "!**/*test/**"]
          deny:
            - {pkg: github.com/pfbound/pfbound/api, desc: *down}
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofumpt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/pfbound/pfbound]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
