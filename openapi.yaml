openapi: 3.1.0
info:
  title: pfbound
  version: 0.2.0
  summary: Bounds on a structure's failure probability, when its inputs are known only within intervals.
  description: |
    Post a problem to `/jobs`, and poll the job or wait for it. The result has the least and the
    greatest failure probability, where each is reached, its confidence interval, and a curve for
    each parameter.

    Replies may gain fields, and `method`, `estimator`, `phase` and every `code` may gain values,
    so a client should pass over what it does not know. A number that does not exist is `null`.
    Errors follow RFC 9457. Every reply has an `X-Request-Id`, under which the server's log has the request.
servers:
  - url: http://localhost:8080
    description: The default of `pfbound serve`.
security:
  - token: []
  - {}
tags:
  - {name: jobs, description: Solving problems.}
  - {name: operations, description: What operators and tools need.}
  - {name: page, description: 'What browsers need. The routes under `/page` serve the page alone, and may change in any version.'}

paths:
  /jobs:
    post:
      operationId: submitJob
      tags: [jobs]
      summary: Submit a problem
      description: Checks the problem and its files, stores them and queues the job.
      parameters:
        - $ref: '#/components/parameters/Wait'
        - $ref: '#/components/parameters/FilesFrom'
        - name: Idempotency-Key
          in: header
          description: |
            Makes a retry safe. The same key with the same problem and files gives the job that the first
            request made, for as long as that job is kept; with others it is refused with a 422. Each name has its own keys.
          schema: {type: string, maxLength: 255, pattern: '^[ -~]*$'}
          example: axle-rev-7
      requestBody:
        $ref: '#/components/requestBodies/Problem'
      responses:
        '200':
          description: The job ended within `wait`.
          headers:
            Location: {$ref: '#/components/headers/Location'}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              examples:
                succeeded: {$ref: '#/components/examples/Succeeded'}
        '202':
          description: The job is accepted.
          headers:
            Location: {$ref: '#/components/headers/Location'}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              examples:
                queued: {$ref: '#/components/examples/Queued'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '408': {$ref: '#/components/responses/TooSlow'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/WrongProblem'}
        '429': {$ref: '#/components/responses/QueueFull'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    get:
      operationId: listJobs
      tags: [jobs]
      summary: List jobs
      description: Newest first, without their results.
      parameters:
        - name: state
          in: query
          description: Only the jobs in this state.
          schema: {$ref: '#/components/schemas/State'}
        - name: limit
          in: query
          description: The most jobs on a page.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 50}
        - name: cursor
          in: query
          description: The `next_cursor` of the page before.
          schema: {type: string}
      responses:
        '200':
          description: A page of jobs.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobPage'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getJob
      tags: [jobs]
      summary: Get a job
      description: Its state and progress, and its result or error once it has ended.
      parameters:
        - $ref: '#/components/parameters/Wait'
      responses:
        '200':
          description: The job, ended or not.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              examples:
                succeeded: {$ref: '#/components/examples/Succeeded'}
                queued: {$ref: '#/components/examples/Queued'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteJob
      tags: [jobs]
      summary: Delete a job
      description: Stops the job if it is running, and removes it with its problem and result.
      responses:
        '204':
          description: The job is gone.
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/cancel:
    parameters:
      - $ref: '#/components/parameters/JobID'
    post:
      operationId: cancelJob
      tags: [jobs]
      summary: Cancel a job
      description: Its work stops within a second. A job that has ended already is left as it is.
      responses:
        '200':
          description: The job; its `state` says whether the cancellation came in time.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/problem:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getProblem
      tags: [jobs]
      summary: Get a job's problem
      description: The text that was submitted, unchanged but for being UTF-8 without a byte-order mark.
      responses:
        '200':
          description: The problem.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Problem'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/files:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: listFiles
      tags: [jobs]
      summary: List a job's files
      description: The files that its problem names, in the order of their names.
      responses:
        '200':
          description: The files.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/StoredFiles'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/files/{name}:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getFile
      tags: [jobs]
      summary: Get a job's file
      description: The bytes that were submitted, as a download. A name that the job does not have gets a 404.
      parameters:
        - name: name
          in: path
          required: true
          description: The name as the problem writes it, with its slashes escaped or not. The folders may be left out if only one file has the rest.
          schema: {type: string}
          example: concrete/cores.csv
      responses:
        '200':
          description: The file.
          content:
            application/octet-stream:
              schema: {type: string, format: binary}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/what-if:
    parameters:
      - $ref: '#/components/parameters/JobID'
    post:
      operationId: askWhatIf
      tags: [jobs]
      summary: Narrow the intervals
      description: |
        Gives the bounds for narrower intervals, or the probability at a point, without running the model:
        it reweights the samples that the job kept. A question that they cannot answer gets a 422 that
        names the parameter and the reason.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WhatIfQuestion'}
      responses:
        '200':
          description: The bounds.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WhatIfAnswer'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '408': {$ref: '#/components/responses/TooSlow'}
        '409': {$ref: '#/components/responses/NoResult'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/WrongProblem'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/report:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getReport
      tags: [jobs]
      summary: Get a job's report
      description: |
        One printable HTML file with the problem, the result, its plots, the method with its sources, the seed and
        the version. It has no script, and needs no other file.
      responses:
        '200':
          description: The report.
          content:
            text/html:
              schema: {type: string}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NoResult'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/curves.csv:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getCurves
      tags: [jobs]
      summary: Get a job's curves
      description: |
        A row for each point, with the columns `parameter`, `value`, `pf`, `cov`, `norm` and `unit`, in UTF-8. A number
        that does not exist is an empty cell. Text that a spreadsheet would take for a formula has a `'` before it.
        With a free p-box or evidence, `pf` and `cov` are those of the upper bound, and the columns `lower_pf`, `lower_cov`,
        `upper_pf` and `upper_cov` follow.
      responses:
        '200':
          description: The curves; only the header if the job has none.
          content:
            text/csv:
              schema: {type: string}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NoResult'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /jobs/{id}/runs.csv:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getRuns
      tags: [jobs]
      summary: Get the runs of a job's external model
      description: |
        The runs that have finished so far, whatever the job's state: first its `known_runs`, and then its own in the order of
        their inputs. There is a column for each input and output, and numbers have all their digits. A run that crashed has
        empty outputs. Another job can take the table as its `known_runs`. A job whose model is neither `external` nor
        `umbridge` has no table, and gets a 404.
      responses:
        '200':
          description: The runs; only the header if none has finished.
          content:
            text/csv:
              schema: {type: string}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /validate:
    post:
      operationId: validateProblem
      tags: [jobs]
      summary: Check a problem
      description: Makes the checks of `POST /jobs` and says what would run. Nothing is stored.
      parameters:
        - $ref: '#/components/parameters/FilesFrom'
      requestBody:
        $ref: '#/components/requestBodies/Problem'
      responses:
        '200':
          description: The problem has no fault.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '408': {$ref: '#/components/responses/TooSlow'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '422': {$ref: '#/components/responses/WrongProblem'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /healthz:
    get:
      operationId: getHealth
      tags: [operations]
      security: []
      summary: Is the process alive?
      description: It does not touch the database.
      responses:
        '200': {$ref: '#/components/responses/OK'}
        '403': {$ref: '#/components/responses/Forbidden'}

  /readyz:
    get:
      operationId: getReadiness
      tags: [operations]
      security: []
      summary: Can it take jobs?
      description: It asks the database.
      responses:
        '200': {$ref: '#/components/responses/OK'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /metrics:
    get:
      operationId: getMetrics
      tags: [operations]
      security: []
      summary: Get the metrics
      description: For Prometheus. They name no job and no owner.
      responses:
        '200':
          description: The text format of Prometheus.
          content:
            text/plain:
              schema: {type: string}
        '403': {$ref: '#/components/responses/Forbidden'}

  /openapi.yaml:
    get:
      operationId: getSpecification
      tags: [operations]
      security: []
      summary: Get this description
      description: The version that the server was built with.
      responses:
        '200':
          description: An OpenAPI 3.1 document.
          content:
            application/yaml:
              schema: {type: object}
        '403': {$ref: '#/components/responses/Forbidden'}

  /:
    get:
      operationId: getPage
      tags: [page]
      security: []
      summary: Open the page
      description: It edits and submits problems, and shows jobs and their results.
      responses:
        '200':
          description: The page.
          content:
            text/html:
              schema: {type: string}
        '304':
          description: The copy with that `ETag` is current.
        '403': {$ref: '#/components/responses/Forbidden'}

  /docs:
    get:
      operationId: getReference
      tags: [page]
      security: []
      summary: Open the API reference
      description: This description, for people.
      responses:
        '200':
          description: The reference.
          content:
            text/html:
              schema: {type: string}
        '304':
          description: The copy with that `ETag` is current.
        '403': {$ref: '#/components/responses/Forbidden'}

  /page/assets/{name}:
    get:
      operationId: getPageAsset
      tags: [page]
      security: []
      summary: Get a file of the page
      description: A script, a style sheet, the icon or the examples.
      parameters:
        - {name: name, in: path, required: true, description: Its name., schema: {type: string}}
      responses:
        '200':
          description: The file.
          content:
            '*/*': {}
        '304':
          description: The copy with that `ETag` is current.
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}

  /page/check:
    post:
      operationId: checkForPage
      tags: [page]
      summary: Check a problem as it is typed
      description: It is `POST /validate`, but gives a problem's faults with the status 200, which a browser does not log as an error.
      parameters:
        - $ref: '#/components/parameters/FilesFrom'
      requestBody:
        $ref: '#/components/requestBodies/Problem'
      responses:
        '200':
          description: What would run, or what is wrong.
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: '#/components/schemas/Validation'
                  - $ref: '#/components/schemas/Error'
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '408': {$ref: '#/components/responses/TooSlow'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /page/results/{id}:
    parameters:
      - $ref: '#/components/parameters/JobID'
    get:
      operationId: getPageResult
      tags: [page]
      summary: Get a result as the page shows it
      description: The plots and tables of the report, and the sliders.
      responses:
        '200':
          description: A fragment of HTML.
          content:
            text/html:
              schema: {type: string}
        '400': {$ref: '#/components/responses/BadRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/NoResult'}
        '500': {$ref: '#/components/responses/ServerError'}
        '503': {$ref: '#/components/responses/Unavailable'}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: The secret of a `--token NAME=SECRET`, if the server has any. Each name sees only its own jobs.

  parameters:
    JobID:
      name: id
      in: path
      required: true
      description: The job's `id`.
      schema: {type: string}
      example: 01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e
    FilesFrom:
      name: files_from
      in: query
      description: |
        The `id` of one of your jobs. A file that the problem names and the request lacks is taken from that job, if
        the job has a file of that very name. A new job gets copies of its own. An unknown `id` gets a 404.
      schema: {type: string}
      example: 01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e
    Wait:
      name: wait
      in: query
      description: |
        Hold the reply until the job ends or this much time has passed: `500ms`, `30s`, `2m`, or a
        number of seconds. A longer time than 10 minutes counts as 10 minutes.
      schema: {type: string}
      example: 30s

  headers:
    RetryAfter:
      description: The seconds to wait before another try.
      required: true
      schema: {type: integer}
    Location:
      description: The path of the job.
      required: true
      schema: {type: string}
      example: /jobs/01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e

  requestBodies:
    Problem:
      required: true
      description: |
        JSON of at most 4 MiB, in UTF-8, UTF-16 or UTF-32. Any `Content-Type` but multipart is taken
        as JSON, so curl's default will do. A problem that names files is sent as a form, of at most 4 GiB.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Problem'}
          examples:
            tieRod: {$ref: '#/components/examples/TieRod'}
        multipart/form-data:
          schema:
            type: object
            required: [problem]
            additionalProperties: false
            properties:
              problem: {$ref: '#/components/schemas/Problem'}
              files:
                type: array
                description: |
                  One part for each. `{"file": name}` finds the one with that file name, or else the only one
                  that has it without its folders. Those that the problem does not name are dropped.
                maxItems: 500
                items: {type: string, format: binary}
          encoding:
            problem: {contentType: application/json}

  responses:
    OK:
      description: Yes.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {type: string, description: Always `ok`., examples: [ok]}
    BadRequest:
      description: The JSON, the form, a query parameter or a header cannot be read.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
          example:
            type: about:blank
            title: Bad Request
            status: 400
            code: invalid_json
            detail: "line 3, column 1: unexpected '}' looking for beginning of object key string; remove the comma before it"
            line: 3
            column: 1
    WrongProblem:
      description: The problem has faults, all of which are listed; or its `Idempotency-Key` belongs to another.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
          example:
            type: about:blank
            title: Unprocessable Entity
            status: 422
            code: invalid_problem
            detail: '/failure: unknown name stres; did you mean stress? (at character 1)'
            errors:
              - {pointer: /failure, message: 'unknown name stres; did you mean stress? (at character 1)'}
    Unauthorized:
      description: The server has tokens, and the request has none of them.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    Forbidden:
      description: The server has no tokens, and the request has a foreign `Host` or is a write from another site.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    TooSlow:
      description: The body stalled.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    QueueFull:
      description: The caller has as many queued jobs as the server allows.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    Unavailable:
      description: The database does not answer. A submission may or may not have been stored; repeat it with its `Idempotency-Key`.
      headers:
        Retry-After: {$ref: '#/components/headers/RetryAfter'}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    NotFound:
      description: There is no such job, or it is another's.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    NoResult:
      description: The job has not succeeded, and so has no result.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    TooLarge:
      description: The body is past its limit.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}
    ServerError:
      description: The request failed on the server, whose log has the cause.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Error'}

  schemas:
    Problem:
      type: object
      description: |
        A reliability problem. Parameters, variables, processes, definitions and outputs share one
        namespace, in which case matters. The order of keys never changes a result, a repeated key is refused, and a key
        whose value is `null` counts as left out. Fixed words, such as the values of `distribution`,
        `type` and `method`, are also read in another letter case.
      additionalProperties: false
      properties:
        name: {type: string, maxLength: 500, description: A title for people., examples: [Tie rod]}
        description: {$ref: '#/components/schemas/Description'}
        parameters:
          type: object
          description: Numbers that are fixed but unknown, by name. At most 256, counting the intervals in `variables`.
          maxProperties: 256
          additionalProperties: {$ref: '#/components/schemas/Parameter'}
        variables:
          type: object
          description: Random variables, by name.
          maxProperties: 1000
          additionalProperties: {$ref: '#/components/schemas/Variable'}
        correlations:
          type: array
          description: Entries of a Gaussian copula's matrix. Pairs that are not listed have 0.
          maxItems: 20000
          items: {$ref: '#/components/schemas/Correlation'}
        processes:
          type: object
          description: Random loads and fields, by name. They are independent.
          maxProperties: 100
          additionalProperties: {$ref: '#/components/schemas/Process'}
        model: {$ref: '#/components/schemas/Model'}
        define:
          type: object
          description: Named numbers, formulas and conditions, in any order.
          maxProperties: 5000
          additionalProperties: {$ref: '#/components/schemas/Quantity'}
          examples: [{capacity: wear * strength}]
        failure:
          description: A condition, or a list of them of which any one is a failure. Over time and storeys, it is one if it holds anywhere. It is required unless `analysis.moments` is given.
          oneOf:
            - $ref: '#/components/schemas/Formula'
            - {type: array, minItems: 1, items: {$ref: '#/components/schemas/Formula'}}
          examples: [load >= capacity]
        target: {$ref: '#/components/schemas/Target'}
        analysis: {$ref: '#/components/schemas/Analysis'}

    Target:
      type: object
      description: The failure probability that is acceptable, in one of two forms. It asks for a `verdict` and for `design_values`.
      additionalProperties: false
      minProperties: 1
      maxProperties: 1
      properties:
        beta: {type: number, format: double, minimum: -8, maximum: 37, description: 'The reliability index, which stands for the probability Φ(−β).'}
        pf: {type: number, format: double, minimum: 1.0e-300, exclusiveMaximum: 1, description: The probability.}
      examples:
        - {beta: 3.8}

    Characteristic:
      type: object
      description: The value of a variable to which its partial factor applies, in one of two forms.
      additionalProperties: false
      minProperties: 1
      maxProperties: 1
      properties:
        quantile: {type: number, format: double, exclusiveMinimum: 0, exclusiveMaximum: 1, description: 'The probability below the value, in the distribution at the upper bound.'}
        value: {type: number, format: double, description: The value itself.}
      examples:
        - {quantile: 0.05}

    Description: {type: string, maxLength: 100000, description: Notes for people.}
    Unit: {type: string, maxLength: 100, description: A label only; nothing is converted., examples: [MPa]}

    Formula:
      type: string
      maxLength: 50000
      description: |
        `+ - * / ^`, comparisons, `and`, `or`, `pi`, and the functions `sqrt abs exp log ln log10 sin cos
        tan asin acos atan atan2 sinh cosh tanh erf sign floor ceil hypot min max mean if not`. With a model,
        `time` is its clock, `drift[3]` picks a storey, and `max`, `min` and `mean` of one argument reduce
        over storeys and time.
      examples: ['sqrt(sigma^2 + 3*tau^2)']

    Quantity:
      description: A number, or a formula that gives one.
      oneOf:
        - {type: number, format: double}
        - $ref: '#/components/schemas/Formula'
      examples: [25, 6*pi]

    Interval:
      type: array
      description: The lower and the upper end, which may be equal. Formulas here use only constants.
      minItems: 2
      maxItems: 2
      items: {$ref: '#/components/schemas/Quantity'}
      examples: [[0.9, 1]]

    Field:
      description: |
        A number, a formula of parameters, or an interval. An interval is a parameter of its own,
        named `VARIABLE.FIELD` in results.
      oneOf:
        - {type: number, format: double}
        - $ref: '#/components/schemas/Formula'
        - $ref: '#/components/schemas/Interval'
      examples: [25, mu/2, [280, 320]]

    Parameter:
      type: object
      description: A number that is fixed, but known only to lie in an interval. It has either `interval` or `fuzzy`.
      additionalProperties: false
      properties:
        interval: {$ref: '#/components/schemas/Interval'}
        fuzzy:
          type: array
          description: The corners of a triangle, `[lower, peak, upper]`, or the four of a trapezoid. Formulas here use only constants.
          minItems: 3
          maxItems: 4
          items: {$ref: '#/components/schemas/Quantity'}
          examples: [[0.4, 0.55, 0.6]]
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}

    Variable:
      type: object
      description: |
        A random variable. Its distribution decides which fields it takes; "moments" means `mean` with
        `std` or `cov`.

        | `distribution` | Fields |
        |---|---|
        | `normal` | moments |
        | `lognormal` | moments; or `mu_log`, `sigma_log` |
        | `gumbel_max` (or `gumbel`), `gumbel_min` | moments; or `location`, `scale` |
        | `weibull`, `frechet`, `gamma` | moments; or `shape`, `scale` |
        | `uniform` | `lower`, `upper` |
        | `triangular` | `lower`, `mode`, `upper` |
        | `beta` | `alpha`, `beta`; optional `lower`, `upper` |
        | `exponential` | `rate` |
        | `rayleigh` | `scale` |
        | `student_t` | `dof`; optional `location`, `scale` |
        | `pbox` | `envelope`; or `data` with `support` or `fit`, and optional `confidence` |
        | `evidence` | `focal` |
      required: [distribution]
      additionalProperties: false
      properties:
        distribution:
          type: string
          description: The family.
          enum: [beta, evidence, exponential, frechet, gamma, gumbel, gumbel_max, gumbel_min, lognormal, normal, pbox, rayleigh, student_t, triangular, uniform, weibull]
        mean: {$ref: '#/components/schemas/Field', description: The variable's own mean.}
        std: {$ref: '#/components/schemas/Field', description: The variable's own standard deviation; positive.}
        cov: {$ref: '#/components/schemas/Field', description: The standard deviation over the size of the mean; positive.}
        mu_log: {$ref: '#/components/schemas/Field', description: The mean of the natural logarithm.}
        sigma_log: {$ref: '#/components/schemas/Field', description: The standard deviation of the natural logarithm; positive.}
        location: {$ref: '#/components/schemas/Field', description: The mode of a Gumbel or Student variable; 0 by default for `student_t`.}
        scale: {$ref: '#/components/schemas/Field', description: 'Positive, in the variable''s unit; 1 by default for `student_t`.'}
        shape: {$ref: '#/components/schemas/Field', description: Positive.}
        lower: {$ref: '#/components/schemas/Field', description: The least value; 0 by default for `beta`.}
        mode: {$ref: '#/components/schemas/Field', description: 'The most likely value, from `lower` to `upper`.'}
        upper: {$ref: '#/components/schemas/Field', description: The greatest value; 1 by default for `beta`.}
        alpha: {$ref: '#/components/schemas/Field', description: The shape at the lower end; positive.}
        beta: {$ref: '#/components/schemas/Field', description: The shape at the upper end; positive.}
        rate: {$ref: '#/components/schemas/Field', description: The reciprocal of the mean; positive.}
        dof: {$ref: '#/components/schemas/Field', description: The degrees of freedom; positive.}
        envelope:
          type: array
          description: Plain distributions. Any CDF between their extremes is possible. An interval in their fields is no parameter.
          minItems: 1
          maxItems: 100
          items: {$ref: '#/components/schemas/Variable'}
        data:
          description: Measurements, whose confidence band is the p-box.
          oneOf:
            - {type: array, minItems: 1, items: {type: number, format: double}}
            - $ref: '#/components/schemas/DataFile'
        confidence: {type: number, format: double, minimum: 0.01, maximum: 0.999999, description: That the band holds the true CDF; 0.95 if left out.}
        support: {$ref: '#/components/schemas/Interval', description: 'The least and the greatest possible value. Data without `fit` need it.'}
        fit: {type: string, enum: [normal], description: 'Takes the band of a fitted distribution, in place of that of Kolmogorov and Smirnov.'}
        focal:
          type: array
          description: Intervals, whose masses sum to 1.
          minItems: 1
          maxItems: 10000
          items: {$ref: '#/components/schemas/Focal'}
        truncate:
          type: object
          description: Cuts the distribution. The other fields describe the uncut one.
          additionalProperties: false
          properties:
            lower: {$ref: '#/components/schemas/Quantity', description: The least value that is kept.}
            upper: {$ref: '#/components/schemas/Quantity', description: The greatest value that is kept.}
          examples: [{lower: 0}]
        characteristic: {$ref: '#/components/schemas/Characteristic'}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}
      examples:
        - {distribution: lognormal, mean: [280, 320], std: 25, unit: MPa}

    DataFile:
      type: object
      description: A column of a CSV file, in any usual encoding and with any usual delimiter or with spaces. Rows that are statistics of the others are left out, with the warning `input_suspect`.
      required: [file]
      additionalProperties: false
      properties:
        file: {type: string, description: The name of a file that is sent with the problem., examples: [tests.csv]}
        column: {type: string, maxLength: 1000, description: 'Its name in the header, in any letter case. It may be left out if there is only one.'}
        decimal: {type: string, enum: ['.', ','], description: 'The decimal mark, for a file in which nothing tells it from a mark of thousands.'}

    Focal:
      type: object
      description: An interval in which a variable lies with some probability.
      required: [interval, mass]
      additionalProperties: false
      properties:
        interval: {$ref: '#/components/schemas/Interval'}
        mass: {$ref: '#/components/schemas/Quantity', description: 'From 0 to 1. A formula here uses only constants.'}

    Correlation:
      type: object
      description: The correlation of two variables' normal scores.
      required: [between, rho]
      additionalProperties: false
      properties:
        between: {type: array, minItems: 2, maxItems: 2, items: {type: string}, description: The names of two variables.}
        rho: {$ref: '#/components/schemas/Quantity', description: Strictly between −1 and 1. It may use parameters.}
      examples:
        - {between: [x, 'y'], rho: 0.7}

    Process:
      type: object
      description: |
        A random field, or a Gaussian load with mean 0 and a spectrum. Spectra are two-sided and per rad/s: the
        variance is the integral of the density over all frequencies, negative ones too. Numbers may use
        parameters and variables.

        | `type` | Fields |
        |---|---|
        | `white_noise` | `s0` |
        | `kanai_tajimi` | `s0`; `omega_g` and `zeta_g`, or `soil` |
        | `clough_penzien` | `s0`; `omega_g`, `zeta_g`, `omega_f` and `zeta_f`, or `soil` |
        | `spectrum` | `omega`, `density` |
        | `field` | `kernel`, `length`, `marginal`; optional `terms` or `variance_kept`, `rescale` and `grid`. It takes no `envelope`. |
      required: [type]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of process., enum: [clough_penzien, field, kanai_tajimi, spectrum, white_noise]}
        s0: {$ref: '#/components/schemas/Quantity', description: 'The two-sided density of the white noise, whose autocorrelation is 2π·s0·δ; not negative.'}
        soil: {type: string, description: Sets the frequencies and damping ratios of the filters., enum: [firm, medium, soft]}
        omega_g: {$ref: '#/components/schemas/Quantity', description: 'The frequency of the soil, in rad/s; positive.'}
        zeta_g: {$ref: '#/components/schemas/Quantity', description: The damping ratio of the soil; positive.}
        omega_f: {$ref: '#/components/schemas/Quantity', description: 'The frequency of the high-pass filter, in rad/s; positive.'}
        zeta_f: {$ref: '#/components/schemas/Quantity', description: The damping ratio of the high-pass filter; positive.}
        omega:
          type: array
          description: Frequencies in rad/s, ascending from 0 or more. Two equal ones make a jump.
          minItems: 2
          maxItems: 10000
          items: {$ref: '#/components/schemas/Quantity'}
        density:
          type: array
          description: The two-sided density at each frequency. It is linear between them, and 0 outside.
          minItems: 2
          maxItems: 10000
          items: {$ref: '#/components/schemas/Quantity'}
        envelope: {$ref: '#/components/schemas/Envelope'}
        kernel:
          type: string
          description: The correlation of the standard Gaussian field η, of which the process is F⁻¹(Φ(η)).
          enum: [dryden, exponential, matern32, matern52, squared_exponential]
        length: {$ref: '#/components/schemas/Quantity', description: 'The correlation length, in time or in space; positive.'}
        marginal: {$ref: '#/components/schemas/Variable', description: 'F. An interval in it is a parameter, named `PROCESS.FIELD`.'}
        terms: {type: integer, minimum: 1, maximum: 1000000, description: Keeps so many eigenvectors of the correlation matrix.}
        variance_kept: {type: number, format: double, exclusiveMinimum: 0, maximum: 1, description: Keeps the eigenvectors that hold this share.}
        rescale: {type: boolean, default: true, description: Brings a cut η back to unit variance at every point.}
        grid:
          type: object
          description: Evenly spaced points of its own, ends included. Without it, a field lives on the model's instants or element centres.
          required: [length, points]
          additionalProperties: false
          properties:
            length: {type: number, format: double, exclusiveMinimum: 0, description: From the first point to the last.}
            points: {type: integer, minimum: 2, maximum: 1000001, description: How many.}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}
      examples:
        - {type: clough_penzien, s0: 0.04, soil: firm, envelope: {type: shinozuka_sato, c1: 0.14, c2: 0.16}}
        - {type: field, kernel: exponential, length: 2, marginal: {distribution: lognormal, mean: 30, cov: [0.1, 0.2]}}

    Envelope:
      type: object
      description: A function of time that multiplies a process. Without one the process is stationary.
      required: [type]
      additionalProperties: false
      properties:
        type:
          type: string
          description: '`shinozuka_sato` is exp(−c1·t) − exp(−c2·t), scaled to a peak of 1; `formula` is any.'
          enum: [formula, shinozuka_sato]
        c1: {$ref: '#/components/schemas/Quantity', description: One rate; positive.}
        c2: {$ref: '#/components/schemas/Quantity', description: 'The other rate, which may be equal; positive.'}
        formula: {$ref: '#/components/schemas/Quantity', description: 'The envelope, in terms of `time`.'}
        applies_to:
          type: string
          description: After the filters, or before them. A `spectrum` has no filter, and takes only `output`.
          enum: [noise, output]
          default: output
      examples:
        - {type: formula, formula: 'min(time/2, 1)'}

    Model:
      description: A structure that turns inputs into outputs. Its numbers may use parameters and variables.
      oneOf:
        - $ref: '#/components/schemas/Oscillator'
        - $ref: '#/components/schemas/ShearBuilding'
        - $ref: '#/components/schemas/Modal'
        - $ref: '#/components/schemas/Matrices'
        - $ref: '#/components/schemas/Ode'
        - $ref: '#/components/schemas/Plate'
        - $ref: '#/components/schemas/PlaneStrain'
        - $ref: '#/components/schemas/External'
        - $ref: '#/components/schemas/UmBridge'
      discriminator:
        propertyName: type
        mapping:
          oscillator: '#/components/schemas/Oscillator'
          shear_building: '#/components/schemas/ShearBuilding'
          modal: '#/components/schemas/Modal'
          matrices: '#/components/schemas/Matrices'
          ode: '#/components/schemas/Ode'
          plate: '#/components/schemas/Plate'
          plane_strain: '#/components/schemas/PlaneStrain'
          external: '#/components/schemas/External'
          umbridge: '#/components/schemas/UmBridge'

    Time:
      type: object
      description: The instants at which loads are sampled and failure is checked.
      required: [duration, step]
      additionalProperties: false
      properties:
        duration: {type: number, format: double, exclusiveMinimum: 0, description: 'A multiple of the step, at most a million times.'}
        step: {type: number, format: double, exclusiveMinimum: 0, description: The time between two instants.}
        rule:
          type: string
          description: '`linear` is exact for a load that is linear between instants; `trapezoid` is that rule for the convolution. An `ode` takes none.'
          enum: [linear, trapezoid]
          default: linear
      examples:
        - {duration: 20, step: 0.01}

    Load:
      type: string
      description: The name of a process, or a sum of multiples of processes and a constant.
      examples: [quake, 200 + 30*gust]

    Oscillator:
      type: object
      description: |
        A mass on a spring, with one load or both. Its outputs are `displacement`, `velocity` and
        `absolute_acceleration`.
      required: [type, mass, stiffness, damping_ratio, time]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [oscillator]}
        mass: {$ref: '#/components/schemas/Quantity', description: Positive.}
        stiffness: {$ref: '#/components/schemas/Quantity', description: Positive.}
        damping_ratio: {$ref: '#/components/schemas/Quantity', description: The share of critical damping; 0 or more.}
        ground_acceleration: {$ref: '#/components/schemas/Load', description: What moves the support.}
        force: {$ref: '#/components/schemas/Load', description: What acts on the mass.}
        time: {$ref: '#/components/schemas/Time'}
        description: {$ref: '#/components/schemas/Description'}
      examples:
        - {type: oscillator, mass: 1, stiffness: 225, damping_ratio: 0.05, ground_acceleration: quake, time: {duration: 20, step: 0.01}}

    ShearBuilding:
      type: object
      description: |
        A chain of storeys, with all its modes. Its outputs are `displacement`, `velocity`,
        `absolute_acceleration` and `drift`, each with an element for every storey.
      required: [type, storeys, damping_ratio, ground_acceleration, time]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [shear_building]}
        storeys: {type: array, description: From the ground up., minItems: 1, maxItems: 1000, items: {$ref: '#/components/schemas/Storey'}}
        damping_ratio: {$ref: '#/components/schemas/Quantity', description: That of every mode; 0 or more.}
        ground_acceleration: {$ref: '#/components/schemas/Load', description: What moves the ground.}
        time: {$ref: '#/components/schemas/Time'}
        description: {$ref: '#/components/schemas/Description'}

    Storey:
      type: object
      description: A floor, and the columns below it.
      required: [mass, stiffness]
      additionalProperties: false
      properties:
        mass: {$ref: '#/components/schemas/Quantity', description: Of the floor; positive.}
        stiffness: {$ref: '#/components/schemas/Quantity', description: The shear force for a unit of drift; positive.}

    Modal:
      type: object
      description: 'Mass-normalised modes: q″ + 2·damping_ratio·omega·q′ + omega²·q = Σ participation·process.'
      required: [type, modes, loads, outputs, time]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [modal]}
        modes: {type: array, description: In any order., minItems: 1, maxItems: 1000, items: {$ref: '#/components/schemas/Mode'}}
        loads: {type: array, description: What drives the modes., minItems: 1, maxItems: 100, items: {$ref: '#/components/schemas/ModalLoad'}}
        outputs:
          type: object
          description: What formulas can read, by name.
          minProperties: 1
          maxProperties: 1000
          additionalProperties: {$ref: '#/components/schemas/ModalOutput'}
        time: {$ref: '#/components/schemas/Time'}
        description: {$ref: '#/components/schemas/Description'}

    Mode:
      type: object
      description: One mode of vibration.
      required: [omega, damping_ratio]
      additionalProperties: false
      properties:
        omega: {$ref: '#/components/schemas/Quantity', description: 'The natural frequency, in rad/s; positive.'}
        damping_ratio: {$ref: '#/components/schemas/Quantity', description: The share of critical damping; 0 or more.}

    ModalLoad:
      type: object
      description: A load on the modes.
      required: [process, participation]
      additionalProperties: false
      properties:
        process: {$ref: '#/components/schemas/Load'}
        participation:
          type: array
          description: For each mode φ, φᵀ·f for a force pattern f, or −φᵀ·M·r for a motion of the ground.
          items: {$ref: '#/components/schemas/Quantity'}

    ModalOutput:
      type: object
      description: A weighted sum of the modes.
      required: [quantity, shape]
      additionalProperties: false
      properties:
        quantity:
          type: string
          description: |
            `acceleration` is Σ shape·q″, which suits forces. `absolute_acceleration` takes every load to be a
            motion of the ground, and adds that.
          enum: [absolute_acceleration, acceleration, displacement, velocity]
        shape: {type: array, description: The weight of each mode., items: {$ref: '#/components/schemas/Quantity'}}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}

    Matrices:
      type: object
      description: |
        A linear structure from a finite-element program. With `time` it vibrates in its lowest modes from rest,
        and needs `mass` and `damping_ratio`. Without, it is static.
      required: [type, stiffness, loads, outputs]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [matrices]}
        stiffness: {type: array, description: Its terms., minItems: 1, maxItems: 200, items: {$ref: '#/components/schemas/MatrixTerm'}}
        mass: {type: array, description: Its terms. Rows may have no mass., maxItems: 200, items: {$ref: '#/components/schemas/MatrixTerm'}}
        modes: {type: integer, minimum: 1, maximum: 500, description: 'How many are kept, with no correction for the rest; 20 if left out.'}
        damping_ratio: {$ref: '#/components/schemas/Quantity', description: That of every mode; 0 or more.}
        fixed:
          type: array
          description: The degrees of freedom that supports hold, as rows or labels.
          items: {oneOf: [{type: string}, {type: integer, minimum: 1}]}
        dof_map:
          type: object
          description: A label for each row, such as `513.1` for direction 1 of node 513. CalculiX repeats the labels of beams and shells.
          required: [file]
          additionalProperties: false
          properties:
            file: {$ref: '#/components/schemas/FileName'}
        loads: {type: array, description: They add up., minItems: 1, maxItems: 100, items: {$ref: '#/components/schemas/MatrixLoad'}}
        outputs:
          type: object
          description: What formulas can read, by name.
          minProperties: 1
          maxProperties: 1000
          additionalProperties: {$ref: '#/components/schemas/MatrixOutput'}
        time: {$ref: '#/components/schemas/Time'}
        description: {$ref: '#/components/schemas/Description'}

    FileName: {type: string, description: The name of a file that is sent with the problem., examples: [export.sti]}

    MatrixTerm:
      type: object
      description: A matrix times a number.
      required: [matrix]
      additionalProperties: false
      properties:
        matrix: {$ref: '#/components/schemas/Matrix'}
        factor: {$ref: '#/components/schemas/Quantity', description: 'Not negative, and positive for a single term; 1 if left out.'}

    Matrix:
      type: object
      description: |
        Either a `file` from Matrix Market, ANSYS, CalculiX or Abaqus, or `size` and `entries`. Repeated entries
        add up, a single triangle is mirrored, and two must agree.
      additionalProperties: false
      properties:
        file: {$ref: '#/components/schemas/FileName'}
        size: {type: integer, minimum: 1, maximum: 2000000, description: The number of rows.}
        entries:
          type: array
          description: Each is a row and a column, counted from 1, and a value.
          items: {type: array, minItems: 3, maxItems: 3, items: {type: number, format: double}}
      examples:
        - {size: 2, entries: [[1, 1, 20], [2, 1, -10], [2, 2, 10]]}

    Weights:
      type: object
      description: A number for each of some degrees of freedom. A key is a row, counted from 1, or a label.
      additionalProperties: {$ref: '#/components/schemas/Quantity'}
      examples:
        - {'3635.1': 1, '513.1': -1}

    MatrixLoad:
      type: object
      description: A `force` or a `ground` acceleration, times `process` and `factor`.
      additionalProperties: false
      properties:
        process: {$ref: '#/components/schemas/Load', description: Only with `time`. Without it the load is constant.}
        factor: {$ref: '#/components/schemas/Quantity', description: 1 if left out.}
        force: {$ref: '#/components/schemas/Weights'}
        ground:
          type: object
          description: The load −M·r, with r given in one of two ways.
          additionalProperties: false
          properties:
            direction: {type: integer, minimum: 0, maximum: 99, description: 'r is 1 in the rows that are translations in this direction. Rows that a program has added for rotations or shapes keep 0.'}
            influence: {type: object, description: 'r itself, by degree of freedom.', additionalProperties: {type: number, format: double}}

    MatrixOutput:
      type: object
      description: A weighted sum of degrees of freedom.
      required: [quantity, dofs]
      additionalProperties: false
      properties:
        quantity:
          type: string
          description: All but `absolute_acceleration` are relative to the ground. A static model has only `displacement`.
          enum: [absolute_acceleration, acceleration, displacement, velocity]
        dofs: {$ref: '#/components/schemas/Weights'}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}

    Ode:
      type: object
      description: Equations of motion of the first order, which may be nonlinear. The states are the outputs.
      required: [type, states, time]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [ode]}
        states: {type: object, description: By name., minProperties: 1, maxProperties: 200, additionalProperties: {$ref: '#/components/schemas/OdeState'}}
        time: {$ref: '#/components/schemas/Time'}
        description: {$ref: '#/components/schemas/Description'}

    OdeState:
      type: object
      description: One state and its equation.
      required: [rate]
      additionalProperties: false
      properties:
        rate: {$ref: '#/components/schemas/Quantity', description: 'Its derivative. It may use states, processes and `time`.'}
        initial: {$ref: '#/components/schemas/Quantity', description: 'Its value at time 0, in which a process has its first; 0 if left out.'}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}

    Plate:
      type: object
      description: A plate in bending, of MITC4 elements. Its numbers may also use fields.
      required: [type, mesh, supports, youngs_modulus, poisson_ratio, thickness, pressure, outputs]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [plate]}
        mesh: {$ref: '#/components/schemas/Mesh'}
        supports: {type: object, description: By edge. `pinned` holds only the deflection., additionalProperties: {type: string, enum: [fixed, pinned]}}
        youngs_modulus: {$ref: '#/components/schemas/Quantity', description: Positive.}
        poisson_ratio: {$ref: '#/components/schemas/Quantity', description: 'Above −1, and at most 0.5.'}
        thickness: {$ref: '#/components/schemas/Quantity', description: Positive.}
        pressure: {$ref: '#/components/schemas/Quantity', description: It acts in the direction of a positive deflection.}
        outputs: {$ref: '#/components/schemas/MeshOutputs'}
        description: {$ref: '#/components/schemas/Description'}

    PlaneStrain:
      type: object
      description: A slice of a long body under its own weight, of quadratic elements. Its numbers may also use fields.
      required: [type, mesh, supports, youngs_modulus, poisson_ratio, unit_weight, outputs]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [plane_strain]}
        mesh: {$ref: '#/components/schemas/Mesh'}
        supports: {type: object, description: By edge. `roller` holds only the movement across it., additionalProperties: {type: string, enum: [fixed, roller]}}
        youngs_modulus: {$ref: '#/components/schemas/Quantity', description: Positive.}
        poisson_ratio: {$ref: '#/components/schemas/Quantity', description: Between −1 and 0.5.}
        unit_weight: {$ref: '#/components/schemas/Quantity', description: It acts along −y.}
        outputs: {$ref: '#/components/schemas/MeshOutputs'}
        description: {$ref: '#/components/schemas/Description'}

    Mesh:
      type: object
      description: |
        Either a Gmsh `file` (ASCII, 2.2 or 4.1), whose edges are its physical curves and points; or a `rectangle`
        with `elements`, whose edges are `left`, `right`, `bottom` and `top`. At most 50,000 elements.
      additionalProperties: false
      properties:
        file: {$ref: '#/components/schemas/FileName'}
        rectangle: {type: array, description: 'The width and the height, from (0, 0).', minItems: 2, maxItems: 2, items: {type: number, format: double, exclusiveMinimum: 0}}
        elements: {type: array, description: 'How many along x, and along y.', minItems: 2, maxItems: 2, items: {type: integer, minimum: 1}}
      examples:
        - {rectangle: [1, 1], elements: [10, 10]}

    MeshOutputs:
      type: object
      description: What formulas can read, by name.
      minProperties: 1
      maxProperties: 1000
      additionalProperties: {$ref: '#/components/schemas/MeshOutput'}

    MeshOutput:
      type: object
      description: A displacement at a point, or at every node.
      required: [quantity]
      additionalProperties: false
      properties:
        quantity: {type: string, description: '`deflection` on a plate, and the others in plane strain.', enum: [deflection, displacement_x, displacement_y]}
        at: {type: array, description: 'x and y. Without it, the output has a value for each node.', minItems: 2, maxItems: 2, items: {type: number, format: double}}
        unit: {$ref: '#/components/schemas/Unit'}
        description: {$ref: '#/components/schemas/Description'}

    External:
      type: object
      description: A model with named inputs, which a program or a UM-Bridge server computes. It needs a `server`, unless `known_runs` is the whole model.
      required: [type, inputs, outputs]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [external]}
        server: {type: string, maxLength: 200, description: 'A name that the operator gave to `--model-command` or `--model-server`, never a command or a URL.', examples: [fem]}
        inputs:
          type: object
          description: A formula for each input, by a name of letters, digits and `_`. A UM-Bridge server gets them as one vector, sorted by name.
          minProperties: 1
          maxProperties: 10000
          additionalProperties: {$ref: '#/components/schemas/Quantity'}
          examples: [{modulus: E, load: 1000*force}]
        outputs:
          type: array
          description: The names of the numbers that a program prints, or a name for each number that a server returns, in order.
          minItems: 1
          maxItems: 10000
          items: {type: string}
          examples: [[stress, deflection]]
        known_runs: {$ref: '#/components/schemas/KnownRuns'}
        name: {type: string, maxLength: 200, description: 'Of the model on a UM-Bridge server that has several. A program takes none.', examples: [forward]}
        config: {type: object, description: Sent with every call to a UM-Bridge server. A program takes none., additionalProperties: true}
        description: {$ref: '#/components/schemas/Description'}

    KnownRuns:
      type: object
      description: |
        A CSV table of finished runs, such as `/jobs/{id}/runs.csv` gives, with a column for each input and output. A known run
        is not made again, and costs no evaluation. A row without outputs is a run that crashed. At most 100,000 runs and
        2,000,000 cells.
      required: [file]
      additionalProperties: false
      properties:
        file: {type: string, description: The name of a file that is sent with the problem., examples: [runs.csv]}
        decimal: {type: string, enum: ['.', ','], description: 'The decimal mark, for a file in which nothing tells it from a mark of thousands.'}

    UmBridge:
      type: object
      description: A model that another program computes, behind a UM-Bridge server. It needs a `server` and a `name`, unless `known_runs` is the whole model.
      required: [type, inputs, outputs]
      additionalProperties: false
      properties:
        type: {type: string, description: The kind of model., enum: [umbridge]}
        server: {type: string, maxLength: 200, description: 'A name that the operator gave to `--model-server`, never a URL.', examples: [fem]}
        name: {type: string, maxLength: 200, description: Of the model on that server., examples: [forward]}
        inputs:
          description: The model's input vectors, or the numbers of its only one. At most 10,000 numbers in all.
          anyOf:
            - {type: array, minItems: 1, items: {type: array, items: {$ref: '#/components/schemas/Quantity'}}}
            - {type: array, minItems: 1, items: {$ref: '#/components/schemas/Quantity'}}
          examples: [[[E, 1000*load]]]
        outputs:
          description: A name for each number that it returns, in order, in one list or in one for each vector. At most 10,000.
          anyOf:
            - {type: array, minItems: 1, items: {type: string}}
            - {type: array, minItems: 1, items: {type: array, items: {type: string}}}
          examples: [[stress, deflection]]
        config: {type: object, description: Sent with every call., additionalProperties: true}
        known_runs: {$ref: '#/components/schemas/KnownRuns'}
        description: {$ref: '#/components/schemas/Description'}

    Analysis:
      type: object
      description: Method, accuracy and budget.
      additionalProperties: false
      properties:
        method:
          type: string
          description: How the parameters are searched.
          enum: [auto, augmented_space, double_loop, operator_norm, random_set, sobol, vertex]
          default: auto
        estimator:
          type: string
          description: How one probability is found.
          enum: [auto, directional_importance_sampling, form, importance_sampling, line_sampling, monte_carlo, sorm, subset]
          default: auto
        plan:
          type: string
          description: |
            How freely runs of the model are spent. For an `external` or `umbridge` model, `auto` is `surrogate`. It is `frugal` if that
            model has over 25 inputs that vary or 12 outputs that matter, or if `method`, `estimator` or `samples` is given. For other
            models it is `frugal` with a `max_evaluations` of at most 20,000, and otherwise `thorough`.
          enum: [auto, surrogate, frugal, thorough]
          default: auto
        target_cov:
          type: number
          format: double
          exclusiveMinimum: 0
          maximum: 1
          description: Sampling goes on until each bound has this coefficient of variation; 0.05 if left out. Not with `samples`, `form` or `sorm`.
          examples: [0.02]
        samples:
          type: integer
          format: int64
          minimum: 1
          maximum: 1000000000000
          description: A fixed count for each bound instead, per level for `subset` and in lines for `line_sampling`. It lifts the default budgets.
          examples: [1000000]
        points: {type: integer, minimum: 1, maximum: 100000, default: 500, description: 'The parameter points that `sobol` tries. Times the number of parameters, at most 2,000,000.'}
        max_evaluations:
          type: integer
          format: int64
          minimum: 1
          description: The most runs of the model; 1e9 if left out, or 100,000 for an `external` or `umbridge` model.
          examples: [100000]
        max_seconds:
          type: number
          format: double
          exclusiveMinimum: 0
          description: The most time; 600 if left out, or no limit for an `external` or `umbridge` model.
          examples: [30]
        seed:
          type: integer
          format: int64
          default: 1
          description: |
            The same problem and seed give the same numbers on any number of threads, for one version on
            one kind of processor, unless `max_seconds` runs out.
        curve_points: {type: integer, minimum: 0, maximum: 1001, default: 11, description: 'The points of each curve; 0 for no curves. At most 30,000 for all curves together.'}
        guarantee:
          type: boolean
          description: |
            Left out, a model of formulas gets a guarantee with a modest effort, unless `method`, `estimator` or `plan` is named or
            `max_evaluations` is at most 20,000. With `true` it gets one whatever those are, and the work goes on until it is tight,
            or for about a quarter of `max_seconds`. With `false` there is none.
        confidence: {type: number, format: double, minimum: 0.5, maximum: 0.999999999, description: Of the guarantee and of the verdict; 0.95 if left out.}
        alpha_levels:
          type: array
          maxItems: 101
          items: {type: number, format: double, minimum: 0, maximum: 1}
          description: The levels at which fuzzy parameters are cut; 0, 0.25, 0.5, 0.75 and 1 if left out.
        moments:
          type: array
          maxItems: 20
          items: {$ref: '#/components/schemas/Formula'}
          description: Names or formulas, each one number or a field, whose mean and variance are to be bounded.
          examples: [[stress]]
        moment_order: {type: integer, minimum: 1, maximum: 8, description: Adds the raw moments up to this order.}

    Validation:
      type: object
      description: What would run for a problem that has no fault.
      required: [valid, method, estimator, parameters]
      properties:
        valid: {type: boolean, description: Always true; a problem with faults gets a 422.}
        method: {type: string, description: The method that would run., examples: [probed_search]}
        estimator: {type: string, description: 'The estimator, or `auto` if it is chosen during the run.', examples: [auto]}
        plan: {type: string, description: The plan that would run., examples: [surrogate, frugal, thorough]}
        parameters:
          type: object
          description: The interval of each parameter, by the name that results give it.
          additionalProperties: {$ref: '#/components/schemas/Range'}
          examples: [{strength.mean: [280, 320], wear: [0.9, 1]}]
        unused_files:
          type: array
          description: The files of the request that the problem does not name. Absent if there are none.
          items: {type: string}

    StoredFiles:
      type: object
      description: The files of a job.
      required: [files]
      properties:
        files: {type: array, description: In the order of their names., items: {$ref: '#/components/schemas/StoredFile'}}

    StoredFile:
      type: object
      description: A file that a job's problem names.
      required: [name, size, sha256]
      properties:
        name: {type: string, description: As the problem writes it., examples: [concrete/cores.csv]}
        size: {type: integer, format: int64, description: In bytes.}
        sha256: {type: string, description: 'The SHA-256 digest of its content, in hexadecimal.'}

    Range:
      type: array
      description: A lower and an upper number.
      minItems: 2
      maxItems: 2
      items: {type: number, format: double}

    State:
      type: string
      description: Where a job is in its life. The last three are final.
      enum: [queued, running, succeeded, failed, cancelled]

    Job:
      type: object
      description: A problem on its way to a result.
      required: [id, name, state, created_at, started_at, finished_at, progress]
      properties:
        id: {type: string, description: Names the job in paths.}
        name: {type: string, description: The problem's name; empty if it has none.}
        state: {$ref: '#/components/schemas/State'}
        created_at: {type: string, format: date-time, description: When it was accepted.}
        started_at: {type: [string, 'null'], format: date-time, description: When a worker last took it.}
        finished_at: {type: [string, 'null'], format: date-time, description: When it ended.}
        progress: {$ref: '#/components/schemas/Progress'}
        result: {$ref: '#/components/schemas/Result', description: 'Present once it has succeeded, but not in lists.'}
        error: {$ref: '#/components/schemas/JobError', description: Present if it has failed.}

    Progress:
      type: object
      description: How far a job has come. It is renewed four times a second.
      required: [phase, fraction, evaluations]
      properties:
        phase:
          type: string
          description: What it is doing.
          examples: [queued, starting, assembling, connecting, searching, confirming, estimating, sampling, curves, deciding, guarantee, alpha_cuts, moments, done, failed, cancelled]
        fraction: {type: number, format: double, minimum: 0, maximum: 1, description: A guess at the share of the work that is done.}
        evaluations: {type: integer, format: int64, minimum: 0, description: The runs of the model so far.}

    JobError:
      type: object
      description: Why a job has no result.
      required: [code, message]
      properties:
        code:
          type: string
          description: |
            `invalid_distribution`: the solver met a point of the parameters where a distribution does not
            exist. `invalid_model`: it met one where a number of the model or of a process is out of range, or a
            large structure lacks supports.
            `model_unavailable`: the model's server is down, or crashes on everything. `model_mismatch`: it refuses
            the request, or does not have the model that the problem describes.
            `invalid_problem`: the worker's version refuses the problem. `worker_lost`: three workers
            died on it. `time_limit`: it ran for longer than the server allows. `internal_error`: a defect in pfbound.
        message: {type: string, description: 'The cause, for people.'}
      examples:
        - {code: invalid_distribution, message: 'variable x: std must be positive, but is -1 at k = 0.3'}

    JobPage:
      type: object
      description: A part of the list of jobs.
      required: [jobs, next_cursor]
      properties:
        jobs: {type: array, description: Newest first., items: {$ref: '#/components/schemas/Job'}}
        next_cursor: {type: [string, 'null'], description: The `cursor` for the next page; null on the last.}

    Result:
      type: object
      description: |
        The range of the failure probability. Each bound is attained at a real value of the parameters, so
        if a search missed an extreme the true range is wider, never narrower.
      required: [method, estimator, version, seed, evaluations, seconds, curves, warnings]
      properties:
        method:
          type: string
          description: What searched the parameters. `auto` runs `probed_search`, or `single_point` if there is no interval, `cdf_search` with a free p-box, `random_set` with evidence, and `moment_search` without `failure`.
          examples: [probed_search]
        estimator:
          type: string
          description: What estimated the bounds. If they differ, the lower's and the upper's are joined by `+`.
          examples: [importance_sampling, importance_sampling+monte_carlo, closed_form]
        plan:
          type: string
          description: How freely runs were spent. The plans `surrogate` and `frugal` look less hard for other failure modes and extremes.
          examples: [surrogate, frugal, thorough]
        bound_kind:
          type: string
          description: |
            What the bounds range over beside the parameters: nothing (`parametric`), one CDF from each p-box (`one_cdf`),
            only its two edges (`edges`), or every value within each sample's intervals (`random_set`).
          examples: [parametric, one_cdf, edges, random_set]
        version: {type: string, description: Of pfbound.}
        seed: {type: integer, format: int64, description: The seed that was used.}
        evaluations: {type: integer, format: int64, minimum: 0, description: 'Every run of the model, for searches, checks and curves too. Of an `external` or `umbridge` model, every start of the program or call to `/Evaluate`; known runs are free.'}
        seconds: {type: number, format: double, minimum: 0, description: The time from reading the problem and its files to the finished result.}
        lower: {$ref: '#/components/schemas/Bound', description: The least probability. It and `upper` are present if the problem has a `failure`.}
        upper: {$ref: '#/components/schemas/Bound', description: 'The greatest. With no interval and no undefined samples, it equals `lower`.'}
        guarantee: {$ref: '#/components/schemas/Guarantee', description: 'Present if the problem has a `failure`, except in older stored results.'}
        verdict: {$ref: '#/components/schemas/Verdict', description: Present if the problem has a `target`.}
        surrogate: {$ref: '#/components/schemas/Surrogate', description: 'Present if the plan `surrogate` was begun.'}
        design_values:
          type: object
          description: 'With a `target`, for each variable that is sampled, by name. It is absent if the upper bound has no design point, as with a random set.'
          additionalProperties: {$ref: '#/components/schemas/DesignValue'}
        curves: {type: array, description: 'One for each parameter, by name.', items: {$ref: '#/components/schemas/Curve'}}
        parameters: {type: object, description: 'Each parameter, by name. Results of version 0.1 lack it.', additionalProperties: {$ref: '#/components/schemas/ParameterSummary'}}
        sensitivity:
          type: array
          description: 'The parameters that have a width, the one that is most worth narrowing first. It is absent if the budget allowed no ranking.'
          items: {$ref: '#/components/schemas/Sensitivity'}
        sensitivity_method:
          type: string
          description: |
            How `sensitivity` was estimated: by `reweighting` the samples that are kept for what-if questions,
            from the `design_points` to the first order, from the `curves` as if their logarithms added up, or by rough `sampling`.
            It is `exact` if only one parameter keeps the bounds apart.
          examples: [reweighting, design_points, curves, sampling, exact]
        what_if: {$ref: '#/components/schemas/WhatIfSupport', description: Whether the job can answer what-if questions.}
        alpha_cuts: {type: array, description: 'Present if a parameter is fuzzy, in ascending order. `lower` and `upper` are those of α = 0.', items: {$ref: '#/components/schemas/AlphaCut'}}
        moments: {type: object, description: By the names in `analysis.moments`., additionalProperties: {$ref: '#/components/schemas/Moments'}}
        processes: {type: object, description: 'Each field whose marginal is a p-box, by name.', additionalProperties: {$ref: '#/components/schemas/SimulatedProcess'}}
        model: {$ref: '#/components/schemas/ModelSummary', description: Present if the problem has a model.}
        grounds: {type: array, description: Present if a `matrices` model has `ground` loads., items: {$ref: '#/components/schemas/GroundLoad'}}
        warnings: {type: array, description: Each code at most once., items: {$ref: '#/components/schemas/Warning'}}

    Guarantee:
      type: object
      description: |
        A number that the failure probability passes at no value of the parameters, and for no member of a p-box. Samples
        without a value count as failed. It rests on interval arithmetic and on a binomial confidence limit, and on no search.
      required: [upper, confidence, evaluations]
      properties:
        upper: {type: [number, 'null'], format: double, minimum: 0, maximum: 1, description: The number; null if there is no guarantee. Round it upwards.}
        confidence: {type: number, format: double, description: The least probability with which the method gives a true statement.}
        evaluations: {type: integer, format: int64, minimum: 0, description: 'Its own enclosures of the failure condition, which are not part of the result''s `evaluations`.'}
        reason: {type: string, description: Why there is no guarantee.}

    Verdict:
      type: object
      description: Whether the target is met.
      required: [state, guaranteed, target, message]
      properties:
        state:
          type: string
          description: |
            | State | When |
            |---|---|
            | `met` | The upper bound is below the target, and no warning touches it. |
            | `violated` | The lower bound is above the target. |
            | `depends` | The target lies between the bounds, so more knowledge may settle it. |
            | `undecided` | Sampling error, a spent budget or a warning forbids saying. |
          examples: [met, violated, depends, undecided]
        guaranteed: {type: boolean, description: 'The state is `met`, and the guarantee meets the target too.'}
        target: {$ref: '#/components/schemas/TargetSummary'}
        message: {type: string, description: 'The verdict in one sentence, for people.'}

    TargetSummary:
      type: object
      description: The target in both of its forms.
      required: [pf, beta]
      properties:
        pf: {type: number, format: double, description: The probability.}
        beta: {type: number, format: double, description: The reliability index.}

    Surrogate:
      type: object
      description: The Gaussian process that stood in for an external model.
      required: [runs]
      properties:
        runs: {type: integer, description: 'The runs that it has learnt from and was checked by, known runs included.'}
        abandoned: {type: string, description: Why the job turned to the real model. The result's `plan` is then `frugal`.}
        cov: {type: number, format: double, description: 'The error that it expects of itself between the bounds, which what-if answers take on.'}
        checks: {type: array, description: 'One for each bound that fresh runs have checked, or one for a table.', items: {$ref: '#/components/schemas/SurrogateCheck'}}
    SurrogateCheck:
      type: object
      description: The surrogate's outputs beside the real model's.
      required: [of, factor, outputs]
      properties:
        of:
          type: string
          description: It is `upper` or `lower` for fresh runs at that bound, and `table` for known runs that were each left out in turn.
          examples: [upper, lower, table]
        factor: {type: number, format: double, description: By which these runs corrected the bound.}
        outputs: {type: object, description: Each output that failure depends on., additionalProperties: {$ref: '#/components/schemas/PredictedReal'}}
    PredictedReal:
      type: object
      description: One output at each run of a check.
      required: [predicted, real]
      properties:
        predicted: {type: array, description: What the surrogate said before it knew the run., items: {type: number, format: double}}
        real: {type: array, description: What the model gave., items: {type: number, format: double}}
    DesignValue:
      type: object
      description: A variable's value for a design that just meets the target, as in EN 1990, annex C. It comes from the likeliest design point of the upper bound.
      required: [alpha, value]
      properties:
        alpha: {type: number, format: double, description: 'The normal score at the design point over −β: positive for a resistance, and negative for a load. Without correlations it is the signed importance factor.'}
        value: {type: [number, 'null'], format: double, description: 'F⁻¹(Φ(−α·β)) for the target''s β, in the distribution at the upper bound.'}
        characteristic: {type: number, format: double, description: Present if the variable has a `characteristic`.}
        partial_factor:
          type: number
          format: double
          description: |
            The characteristic over the design value for a resistance, and the inverse for a load. Negative values count by their size.
            It is absent if the two differ in sign, or α is 0.

    ParameterSummary:
      type: object
      description: What a reader of the result needs to know of a parameter.
      required: [interval]
      properties:
        interval: {$ref: '#/components/schemas/Range', description: 'Its ends; of a fuzzy number, those at α = 0.'}
        unit: {type: string, description: As the problem gave it.}

    Sensitivity:
      type: object
      description: What is gained by knowing one parameter.
      required: [parameter, reduction]
      properties:
        parameter: {type: string, description: Its name.}
        reduction:
          type: number
          format: double
          minimum: 0
          maximum: 1
          description: The share by which the range of log p_F would shrink if the parameter were known to lie at its centre.

    WhatIfSupport:
      type: object
      description: The samples that a job kept.
      required: [samples]
      properties:
        samples: {type: integer, minimum: 0, description: 'How many. With none, every question is refused.'}
        reason: {type: string, description: 'Why there are none, for people.'}
        parameters: {type: array, description: 'Those that are the reason, if any are.', items: {type: string}}

    WhatIfQuestion:
      type: object
      description: Narrower intervals.
      required: [parameters]
      additionalProperties: false
      properties:
        parameters:
          type: object
          description: A value or an interval for some parameters, within the job's. The others keep their intervals.
          additionalProperties: {$ref: '#/components/schemas/Narrowed'}
      examples:
        - parameters: {a.mean: [11.5, 12.5], t.mean: 14}

    Narrowed:
      description: A value, or an interval.
      oneOf:
        - {type: number, format: double}
        - $ref: '#/components/schemas/Range'

    WhatIfAnswer:
      type: object
      description: The range of the failure probability over the narrower intervals. At a point, `lower` equals `upper`. A bound that the job did not estimate, or whose `ci95` it left open, stays so.
      required: [lower, upper, warnings]
      properties:
        lower: {$ref: '#/components/schemas/Bound', description: The least probability.}
        upper: {$ref: '#/components/schemas/Bound', description: The greatest.}
        warnings: {type: array, description: Each code at most once., items: {$ref: '#/components/schemas/Warning'}}

    ModelSummary:
      type: object
      description: The structure at the centre of the parameters, with the variables at their medians.
      properties:
        omega: {type: array, description: 'The natural frequencies in rad/s, ascending.', items: {type: number, format: double}}

    GroundLoad:
      type: object
      description: What a `ground` load of a `matrices` model moves.
      required: [load, moving_mass, still_rows]
      properties:
        load: {type: integer, minimum: 0, description: 'Its place in the model''s `loads`, from 0.'}
        moving_mass: {type: [number, 'null'], format: double, description: 'rᵀ·M·r at the centre of the parameters, with the variables at their medians. For a `direction`, it should be near the mass of the structure.'}
        still_rows: {type: integer, minimum: 0, description: 'The rows whose label has the `direction` but that are no translations, and so do not move with the ground.'}

    Bound:
      type: object
      description: One end of the range.
      required: [pf, log10_pf, cov, ci95, beta, at, estimator]
      properties:
        pf: {type: number, format: double, minimum: 0, maximum: 1, description: The failure probability.}
        log10_pf: {type: [number, 'null'], format: double, description: Its logarithm; null if no failure was found. It has a value too where `pf` is too small for a number.}
        cov:
          type: [number, 'null']
          format: double
          minimum: 0
          description: The standard error over `pf`; null for `form` and `sorm`, and if no failure was found.
        ci95:
          type: [array, 'null']
          minItems: 2
          maxItems: 2
          items: {type: number, format: double, minimum: 0, maximum: 1}
          description: |
            A 95% confidence interval for the probability at `at`; null for `form` and `sorm`. If the budget cut the search
            for the bound short, it is open outwards: it starts at 0 for `lower`, and ends at 1 for `upper`.
        beta: {type: [number, 'null'], format: double, description: 'The reliability index, −Φ⁻¹(pf); null if no failure was found, or `pf` is 1.'}
        at:
          type: object
          description: The value of each parameter where the bound is reached.
          additionalProperties: {type: number, format: double}
        estimator: {type: string, description: What estimated this bound.}
        estimated:
          type: boolean
          description: |
            Present, and false, only if the budget ended before this bound was estimated. The bound is then the one that
            is surely true: `pf` is 0 for `lower` and 1 for `upper`, `cov` is null, and `ci95` is [0, 1]. An older stored
            result lacks this field; there a `ci95` of [0, 1] says the same, and its `pf` means nothing.
        design_points:
          type: array
          description: 'Those that were found at `at`, the nearest first: at most 20, and none with under a thousandth of its probability.'
          items: {$ref: '#/components/schemas/DesignPoint'}
        cdfs: {type: object, description: 'The CDF from each p-box that attains the bound, by name. A random set has none.', additionalProperties: {$ref: '#/components/schemas/Cdf'}}
        norm:
          type: number
          format: double
          description: |
            The largest √(mean² + variance) of a response over its limit. Present if failure is linear in the
            outputs of a model, those are Gaussian, and every limit is positive.
        conditions:
          type: array
          description: Each condition of `failure`, in order. Present if there are several, or failure depends on a structure.
          items: {$ref: '#/components/schemas/Share'}
        response: {$ref: '#/components/schemas/Response', description: The output that governs the condition with the largest share.}

    DesignPoint:
      type: object
      description: The likeliest way to fail by one mode.
      required: [beta, values, importance, approximate]
      properties:
        beta: {type: number, format: double, description: Its distance from the origin of standard normal space; negative if the medians fail.}
        values: {type: object, description: Of each variable that is sampled., additionalProperties: {type: [number, 'null'], format: double}}
        defined:
          type: object
          description: The first 200 numbers of `define` that depend on no process and on no output of a model, by name.
          additionalProperties: {type: [number, 'null'], format: double}
        importance:
          type: object
          description: Each variable's importance factor. They sum to 1, less the part of any random loads.
          additionalProperties: {type: number, format: double, minimum: 0}
        approximate: {type: boolean, description: 'It lies at a kink or a jump, or was only extrapolated from a mode close by.'}

    Numbers: {type: array, description: A list of numbers., items: {type: number, format: double}}

    Ends:
      type: array
      description: The least and the greatest value; null where there is none.
      minItems: 2
      maxItems: 2
      items: {type: [number, 'null'], format: double}

    Cdf:
      type: object
      description: Points of a CDF, to be joined by lines. Its lists are equally long, and none of them falls.
      required: [p, x, left, right]
      properties:
        p: {$ref: '#/components/schemas/Numbers', description: 'Probabilities.'}
        x: {$ref: '#/components/schemas/Numbers', description: 'The quantile at each.'}
        left: {$ref: '#/components/schemas/Numbers', description: 'That of the left edge of the p-box, which is its upper CDF.'}
        right: {$ref: '#/components/schemas/Numbers', description: 'That of the right edge.'}

    AlphaCut:
      type: object
      description: The bounds for the values of the fuzzy parameters that are at least so plausible.
      required: [alpha, lower, upper]
      properties:
        alpha: {type: number, format: double, minimum: 0, maximum: 1, description: The level.}
        lower: {$ref: '#/components/schemas/Bound', description: 'The least probability.'}
        upper: {$ref: '#/components/schemas/Bound', description: 'The greatest.'}

    MomentRanges:
      type: object
      description: Two numbers for each moment of a quantity.
      required: [mean, variance]
      properties:
        mean: {$ref: '#/components/schemas/Ends', description: 'Of the mean.'}
        variance: {$ref: '#/components/schemas/Ends', description: 'Of the variance.'}
        raw: {type: array, description: 'Of each raw moment, from the first up to `moment_order`.', items: {$ref: '#/components/schemas/Ends'}}

    Moments:
      type: object
      description: The ranges of the moments of a quantity.
      required: [mean, variance, std_error]
      properties:
        mean: {$ref: '#/components/schemas/Ends', description: 'Of the mean.'}
        variance: {$ref: '#/components/schemas/Ends', description: 'Of the variance.'}
        raw:
          type: array
          description: Of each raw moment, from the first up to `moment_order`.
          items: {$ref: '#/components/schemas/Ends'}
        std_error: {$ref: '#/components/schemas/MomentRanges', description: 'The sampling error of each end.'}

    SimulatedProcess:
      type: object
      description: A field whose marginal is a p-box, at the centre of the parameters. The ranges are those at its middle point.
      required: [mean, variance, autocorrelation, x, paths]
      properties:
        mean: {$ref: '#/components/schemas/Ends', description: 'Of the mean.'}
        variance: {$ref: '#/components/schemas/Ends', description: 'Of the variance.'}
        autocorrelation:
          type: object
          description: The coefficient of correlation with other points.
          required: [lag, gaussian, lower, upper]
          properties:
            lag: {$ref: '#/components/schemas/Numbers', description: 'Their distances.'}
            gaussian: {$ref: '#/components/schemas/Numbers', description: 'That of the Gaussian field, as it was cut.'}
            lower: {$ref: '#/components/schemas/Numbers', description: 'The least among the jumps and the plateaus of the p-box.'}
            upper: {$ref: '#/components/schemas/Numbers', description: 'The greatest.'}
        x: {$ref: '#/components/schemas/Numbers', description: 'The places of the paths: about 200 instants or positions, or the x of every element.'}
        y: {$ref: '#/components/schemas/Numbers', description: 'On a mesh, the y of every element.'}
        paths:
          type: array
          description: A few samples, each an interval at every place.
          items:
            type: object
            required: [lower, upper]
            properties:
              lower: {$ref: '#/components/schemas/Numbers', description: 'Along the left edge.'}
              upper: {$ref: '#/components/schemas/Numbers', description: 'Along the right edge.'}

    Share:
      type: object
      description: A condition's part in a bound.
      required: [condition, share]
      properties:
        condition: {type: string, description: As it was written.}
        share:
          type: [number, 'null']
          format: double
          minimum: 0
          maximum: 1
          description: |
            The share of the failures that is put down to this condition. Where several hold at once, that is for a structure the
            one that is passed the furthest, relative to its limit; otherwise they share equally. The shares sum to 1, and are
            within a few hundredths, or to the first order where no samples are drawn for them. Null for a random set, if no
            failure was found, or if the budget ran out.

    Response:
      type: object
      description: The standard deviation of an output over time, with the variables at their medians.
      required: [output, time, std]
      properties:
        output: {type: string, description: Its name., examples: ['drift[3]']}
        time: {type: array, description: 'At most 202 instants: evenly spaced ones, the last, and that of the peak.', items: {type: number, format: double}}
        std: {type: array, description: The standard deviation at each., items: {type: number, format: double}}

    Curve:
      type: object
      description: |
        The failure probability along one parameter. Samples without a value count as failed. With a free p-box or
        evidence the probability at each value is a range: `pf` and `cov` are then those of its upper bound.
      required: [parameter, fixed, values, pf, cov]
      properties:
        parameter: {type: string, description: The parameter that varies.}
        fixed:
          type: object
          description: The other parameters, at their centres.
          additionalProperties: {type: number, format: double}
        values: {type: array, description: 'Evenly spaced over the interval, ends included.', items: {type: number, format: double}}
        pf:
          type: array
          description: The probability at each value; null where the budget ran out first.
          items: {type: [number, 'null'], format: double, minimum: 0, maximum: 1}
        cov:
          type: array
          description: The coefficient of variation at each value; null where there is none.
          items: {type: [number, 'null'], format: double, minimum: 0}
        norm:
          type: array
          description: Under `operator_norm`, the norm at each value; null where a limit is not positive, or the time ran out.
          items: {type: [number, 'null'], format: double, minimum: 0}
        lower: {$ref: '#/components/schemas/CurveSide', description: 'The curve of the lower bound. Present only with a free p-box or evidence; an older stored result may lack it.'}

    CurveSide:
      type: object
      description: The lower bound of the failure probability at each of a curve's `values`.
      required: [pf, cov]
      properties:
        pf:
          type: array
          description: The probability at each value; null where the budget ran out first.
          items: {type: [number, 'null'], format: double, minimum: 0, maximum: 1}
        cov:
          type: array
          description: The coefficient of variation at each value; null where there is none.
          items: {type: [number, 'null'], format: double, minimum: 0}

    Warning:
      type: object
      description: A reason to read the result with care.
      required: [code, message]
      properties:
        code:
          type: string
          description: |
            | Code | When |
            |---|---|
            | `target_not_met` | A budget ran out first, or was too small to look for other failure modes. |
            | `no_failure_found` | No sample failed, and `ci95[1]` says how small `pf` is known to be. `pf` is 0; if the budget cut the sampling short, that of `upper` is `ci95[1]`. |
            | `undefined_samples` | The model has no value for some samples. They count as safe for the lower bound and as failed for the upper. |
            | `weights_degenerate` | Too few samples carry the weight for the estimate or its `cov` to be trusted. |
            | `estimates_disagree` | An independent check contradicts a bound, whose `ci95` is widened to cover both. |
            | `bound_not_extreme` | A curve or the guarantee's samples leave the bounds, or the search saw too few failures; the true bounds may be wider. |
            | `rough_model` | A surrogate could not learn how the model varies with its parameters, so the search may have missed an extreme. |
            | `outside_runs` | A table is the whole model, and failures lie beyond its runs, or some of its runs have no value. |
            | `form_inexact` | FORM or SORM met a kink, a jump or a band, or found no design point or too many. |
            | `norm_not_extreme` | `operator_norm` was asked for, and a point outside its bounds is known. |
            | `step_too_coarse` | The time step is too long for a load or for the structure. The message names a better one. |
            | `modes_truncated` | The kept modes carry under 90% of a load, or of an output's static response. |
            | `basis_inexact` | The factors of the matrices vary too much for the reduced basis. The message gives the error. |
            | `ground_inexact` | A `ground` load may move rows that are no translations, or lacks the mass beside supports that the export has left out. |
            | `name_unused` | A variable, parameter or process is declared, and nothing that is asked for depends on it. |
            | `input_suspect` | An input is valid but looks like a slip, such as a `cov` above 3, failure in every sample, an angle in degrees given to `tan`, a decimal comma in a formula, a row of data that may be no test, or surfaces of a mesh that touch without sharing nodes. |
            | `bound_enclosed` | The range of a random set could only be enclosed, so the bounds may be too wide. |
            | `setting_unused` | A key of `analysis` has no effect on this problem. |
            | `moment_unstable` | The tails are too heavy for a moment to have a standard error; it may not exist. |
            | `empty_cells` | Empty cells in a file of data were skipped. |
        message: {type: string, description: 'The details, for people.'}
      examples:
        - {code: no_failure_found, message: 'No failure was found for the lower bound: it is given as 0, and is only known to be below 3.5e-06.'}

    Error:
      type: object
      description: An error in the form of RFC 9457.
      required: [type, title, status, code, detail]
      properties:
        type: {type: string, description: Always `about:blank`; `code` tells errors apart.}
        title: {type: string, description: The name of the status.}
        status: {type: integer, description: The HTTP status.}
        code:
          type: string
          description: The kind of error.
          examples: [invalid_json, invalid_problem, invalid_parameter, idempotency_key_reused, incomplete_body, invalid_multipart, too_large, not_found, method_not_allowed, unavailable, internal_error]
        detail: {type: string, description: 'The cause, for people.'}
        line: {type: integer, minimum: 1, description: 'For `invalid_json`: the line, from 1.'}
        column: {type: integer, minimum: 1, description: 'For `invalid_json`: the character on that line, from 1.'}
        errors:
          type: array
          description: 'For `invalid_problem`: every fault, up to 200.'
          items: {$ref: '#/components/schemas/Fault'}

    Fault:
      type: object
      description: One thing that is wrong with a problem.
      required: [pointer, message]
      properties:
        pointer: {type: string, description: 'Its place, as an RFC 6901 JSON pointer.', examples: [/variables/x/std]}
        message: {type: string, description: What is wrong and how to mend it., examples: ['std must be positive, but is -1']}

  examples:
    TieRod:
      summary: A tie rod of uncertain strength and wear
      value:
        name: Tie rod
        parameters:
          wear: {interval: [0.9, 1.0]}
        variables:
          strength: {distribution: lognormal, mean: [280, 320], std: 25, unit: MPa}
          load: {distribution: gumbel_max, mean: 140, cov: 0.15, unit: MPa}
        define:
          capacity: wear * strength
        failure: load >= capacity
        analysis: {curve_points: 3}
    Queued:
      summary: A job that waits for a worker
      value:
        id: 01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e
        name: Tie rod
        state: queued
        created_at: '2026-12-21T14:00:00.12Z'
        started_at: null
        finished_at: null
        progress: {phase: queued, fraction: 0, evaluations: 0}
    Succeeded:
      summary: The tie rod's result
      value:
        id: 01a1c39e-5b7a-7c41-9d0e-3f6a1b2c4d5e
        name: Tie rod
        state: succeeded
        created_at: '2026-12-21T14:00:00.12Z'
        started_at: '2026-12-21T14:00:00.125Z'
        finished_at: '2026-12-21T14:00:00.15Z'
        progress: {phase: done, fraction: 1, evaluations: 194671}
        result:
          method: probed_search
          estimator: importance_sampling
          plan: thorough
          version: 0.2.0
          seed: 1
          evaluations: 194671
          seconds: 0.0544
          lower:
            pf: 0.0000279
            log10_pf: -4.55
            cov: 0.0482
            ci95: [0.0000254, 0.0000307]
            beta: 4.03
            at: {strength.mean: 320, wear: 1}
            estimator: importance_sampling
          upper:
            pf: 0.00149
            log10_pf: -2.83
            cov: 0.0464
            ci95: [0.00136, 0.00163]
            beta: 2.97
            at: {strength.mean: 280, wear: 0.9}
            estimator: importance_sampling
          guarantee: {upper: 0.00151, confidence: 0.95, evaluations: 14210}
          curves:
            - {parameter: strength.mean, fixed: {wear: 0.95}, values: [280, 300, 320], pf: [0.000649, 0.000213, 0.0000683], cov: [0.0485, 0.0472, 0.049]}
            - {parameter: wear, fixed: {strength.mean: 300}, values: [0.9, 0.95, 1], pf: [0.000475, 0.000213, 0.0000943], cov: [0.049, 0.0472, 0.0486]}
          warnings: []
