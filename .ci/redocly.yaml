extends:
  - recommended-strict # a warning fails too
rules:
  info-license: off # the project has not named one
  no-server-example.com: off # everyone runs a server of their own, on loopback by default
  operation-4xx-response: off # the probes take nothing that could be wrong
