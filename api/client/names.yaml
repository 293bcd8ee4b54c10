# What openapi.yaml needs for Go alone: names that stay as they are when the API grows.
overlay: 1.0.0
info: {title: Names in the Go client, version: 1.0.0}
actions:
  # The generator would join the path of a nested type with underscores.
  - target: $.components.schemas.Problem.properties.failure
    update: {x-go-type-name: Failure}
  - target: $.components.schemas.Variable.properties.data
    update: {x-go-type-name: Data}
  - target: $.components.schemas.Variable.properties.truncate
    update: {x-go-type-name: Truncation}
  - target: $.components.schemas.Process.properties.grid
    update: {x-go-type-name: Grid}
  - target: $.components.schemas.Matrices.properties.dof_map
    update: {x-go-type-name: DOFMap}
  - target: $.components.schemas.Matrices.properties.fixed.items
    update: {x-go-type-name: FixedDOF}
  - target: $.components.schemas.MatrixLoad.properties.ground
    update: {x-go-type-name: Ground}
  - target: $.components.schemas.UmBridge.properties.inputs
    update: {x-go-type-name: UmBridgeInputs}
  - target: $.components.schemas.UmBridge.properties.outputs
    update: {x-go-type-name: UmBridgeOutputs}
  - target: $.components.schemas.SimulatedProcess.properties.autocorrelation
    update: {x-go-type-name: Autocorrelation}
  - target: $.components.schemas.SimulatedProcess.properties.paths.items
    update: {x-go-type-name: SamplePath}

  # It would number the alternatives of a union by their order, unless each is a schema with a name.
  - target: $.components.schemas
    update:
      Number: {type: number, format: double, description: A plain number.}
      Formulas: {type: array, items: {$ref: '#/components/schemas/Formula'}, description: A list of formulas.}
      Label: {type: string, description: The label of a degree of freedom.}
      Row: {type: integer, description: 'A row of a matrix, counted from 1.'}
      Vector: {type: array, items: {$ref: '#/components/schemas/Quantity'}, description: A list of quantities.}
      Vectors: {type: array, items: {$ref: '#/components/schemas/Vector'}, description: A list of vectors.}
      Names: {type: array, items: {type: string}, description: A list of names.}
      NameLists: {type: array, items: {$ref: '#/components/schemas/Names'}, description: A list of names for each vector.}
  - target: $.components.schemas.Quantity.oneOf[?@.type == 'number']
    update: {$ref: '#/components/schemas/Number'}
  - target: $.components.schemas.Field.oneOf[?@.type == 'number']
    update: {$ref: '#/components/schemas/Number'}
  - target: $.components.schemas.Narrowed.oneOf[?@.type == 'number']
    update: {$ref: '#/components/schemas/Number'}
  - target: $.components.schemas.Problem.properties.failure.oneOf[?@.type == 'array']
    update: {$ref: '#/components/schemas/Formulas'}
  - target: $.components.schemas.Variable.properties.data.oneOf[?@.type == 'array']
    update: {$ref: '#/components/schemas/Numbers'}
  - target: $.components.schemas.Matrices.properties.fixed.items.oneOf[?@.type == 'string']
    update: {$ref: '#/components/schemas/Label'}
  - target: $.components.schemas.Matrices.properties.fixed.items.oneOf[?@.type == 'integer']
    update: {$ref: '#/components/schemas/Row'}
  - target: $.components.schemas.UmBridge.properties.inputs.anyOf[?@.items.type == 'array']
    update: {$ref: '#/components/schemas/Vectors'}
  - target: $.components.schemas.UmBridge.properties.inputs.anyOf[?@.items.type != 'array']
    update: {$ref: '#/components/schemas/Vector'}
  - target: $.components.schemas.UmBridge.properties.outputs.anyOf[?@.items.type == 'string']
    update: {$ref: '#/components/schemas/Names'}
  - target: $.components.schemas.UmBridge.properties.outputs.anyOf[?@.items.type == 'array']
    update: {$ref: '#/components/schemas/NameLists'}

  - target: $.components.schemas.DataFile.properties.decimal
    update: {x-enum-varnames: [Dot, Comma]}
  - target: $.components.schemas.KnownRuns.properties.decimal
    update: {x-enum-varnames: [Dot, Comma]}
  - target: $.components.schemas.Bound.properties.ci95
    update: {x-go-name: CI95}
  - target: $.components.schemas.Bound.properties.cdfs
    update: {x-go-name: CDFs}
  - target: $.components.schemas.MatrixOutput.properties.dofs
    update: {x-go-name: DOFs}

  # These are plain strings for their callers, though a model with known runs may leave them empty.
  - target: $.components.schemas.UmBridge.properties.server
    update: {x-go-type-skip-optional-pointer: true}
  - target: $.components.schemas.UmBridge.properties.name
    update: {x-go-type-skip-optional-pointer: true}

  # A parameter would add an argument to ValidateProblem, and break its callers. WithFilesFrom sets it.
  - target: $.paths['/validate'].post.parameters
    remove: true

  - target: $.components.schemas.StoredFile.properties.sha256
    update: {x-go-name: SHA256}

  # The text is in Body, and callers are spared a YAML parser.
  - target: $.paths['/openapi.yaml'].get.responses['200'].content
    remove: true
