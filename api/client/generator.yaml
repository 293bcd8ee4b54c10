# The settings of oapi-codegen. Each of them decides exported names or types, so a change breaks callers.
package: client
output: client.gen.go
generate:
  models: true
  client: true
compatibility:
  # Otherwise a new enum that shares a value with an old one would rename the old constants.
  always-prefix-enum-values: true
  # The default changes between versions of the generator.
  schema-merging-behavior: v2
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  additional-initialisms: [CDF, DOF, ODE, PF]
  # A new field would change the type of an anonymous struct.
  generate-types-for-anonymous-schemas: true
  prefer-skip-optional-pointer-on-container-types: true
  skip-response-body-getters: true
  # These are for browsers, and promise nothing to programs.
  exclude-tags: [page]
  overlay:
    path: names.yaml
