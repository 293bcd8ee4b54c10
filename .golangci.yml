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
      rules:
        solvers-know-no-service:
          files:
            - "**/internal/{bound,budget,csvfile,dist,dynamics,estimate,excursion,external,fe,formula,joint,lines,matfile,mesh,model,numeric,ode,pbox,problem,process,reduce,reweight,solve}/**"
          deny:
            - {pkg: net/http, desc: the solvers know nothing of HTTP}
            - {pkg: database/sql, desc: the solvers know nothing of SQL}
            - {pkg: github.com/riverqueue, desc: the solvers know nothing of the queue}
            - {pkg: github.com/pfbound/pfbound/internal/store, desc: imports point down}
            - {pkg: github.com/pfbound/pfbound/internal/job, desc: imports point down}
            - {pkg: github.com/pfbound/pfbound/internal/web, desc: imports point down}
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
