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
          files: ["**/internal/{numeric,suggest,lines,budget}/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound, desc: &down imports point down}
          allow: [github.com/pfbound/pfbound/internal/numeric, github.com/pfbound/pfbound/internal/suggest]
        mechanics:
          files: ["**/internal/{formula,dist,pbox,joint,process,dynamics,ode,fe,reduce,matfile,mesh,csvfile,external}/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/budget, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/excursion, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/estimate, desc: *down}
        estimators:
          files: ["**/internal/{formula,dist,pbox,joint,process,dynamics,ode,fe,reduce,matfile,mesh,csvfile,external,excursion,estimate}/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/problem, desc: *down}
        problem:
          files: ["**/internal/problem/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/estimate, desc: *down}
        models:
          files: ["**/internal/{formula,dist,pbox,joint,process,dynamics,ode,fe,reduce,matfile,mesh,csvfile,external,excursion,estimate,problem,model,reweight}/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/bound, desc: *down}
        methods:
          files: ["**/internal/{formula,dist,pbox,joint,process,dynamics,ode,fe,reduce,matfile,mesh,csvfile,external,excursion,estimate,problem,model,reweight,bound}/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/model, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/solve, desc: *down}
        solvers:
          files: ["**/internal/{numeric,suggest,lines,budget,formula,dist,pbox,joint,process,dynamics,ode,fe,reduce,matfile,mesh,csvfile,external,excursion,estimate,problem,model,reweight,bound,solve}/**", "!$test"]
          deny:
            - {pkg: net/http, desc: the solvers know nothing of HTTP}
            - {pkg: database/sql, desc: the solvers know nothing of SQL}
            - {pkg: github.com/riverqueue, desc: the solvers know nothing of the queue}
            - {pkg: github.com/pfbound/pfbound/internal/store, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/umbridge, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/web, desc: *down}
            - {pkg: github.com/pfbound/pfbound/internal/summary, desc: *down}
        service:
          files: ["**/internal/**", "!**/internal/{job,remote,rig}/**", "!**/*test/**", "!$test"]
          deny:
            - {pkg: github.com/pfbound/pfbound/internal/job, desc: *down}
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
