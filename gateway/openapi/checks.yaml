paths:
  /v1/check:
    post:
      tags: [checks]
      operationId: check
      summary: Judge one trade
      description: The firm's limits are looked at too if the trade names an account and at least one is set up. Nothing is reserved.
      parameters: [*explain]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Trade'}}}}
      responses:
        "200": {description: "The verdict, whether it accepts or rejects.", content: *verdict}
        "400": {description: "A `MALFORMED` verdict, also for a body that is too large; an error for a faulty argument.", content: *verdictOrError}
  /v1/check/batch:
    post:
      tags: [checks]
      operationId: checkBatch
      summary: Judge many trades
      description: All are judged by one version of the reference data, and each by itself. A bad element gets its own `MALFORMED` verdict.
      parameters: [*explain]
      requestBody: {required: true, content: {application/json: {schema: {type: array, maxItems: 10000, items: {$ref: '#/components/schemas/Trade'}}}}}
      responses:
        "200": {description: "The verdicts, in the same order.", content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Verdict'}}}}}
        "400": {description: "The body is no JSON array, or an argument is faulty.", content: *error}
  /v1/check/blotter:
    post:
      tags: [checks]
      operationId: checkBlotter
      summary: Judge a file of trades
      description: >
        The body is the bytes of a CSV, xlsx, JSON or JSON Lines file, cells pasted with their header row, or brokers' lines:
        up to 20,000 rows, and not multipart. A bad row gets its own `MALFORMED` verdict.
      parameters:
        - {<<: *at, description: "The moment of entry of each trade that has none; the default is now."}
        - *explain
        - {name: decimal, in: query, schema: {type: string, enum: [point, comma]}, description: "Settles a number such as 1,500."}
        - {name: date_order, in: query, schema: {type: string, enum: [dmy, mdy]}, description: "Settles a date such as 03/04/2027."}
        - {name: sheet, in: query, schema: *text, description: "The sheet of a workbook."}
        - {name: format, in: query, schema: {type: string, enum: [json, csv, xlsx], default: json}, description: "csv and xlsx give the same sheet back with verdict columns."}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          text/plain: {schema: *text, example: "FESX Mar27 2000 @ 5801.5"}
      responses:
        "200":
          description: A verdict for each row.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Blotter'}}
            text/csv: {schema: {type: string, format: binary}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        "400": {description: "The file cannot be read at all, or an argument is faulty.", content: *error}
  /v1/variance:
    post:
      tags: [checks]
      operationId: convertVariance
      summary: Turn vega and volatility into variance futures
      description: By clause 1.20.7 of the Contract Specifications. No parameter is guessed, so without all of them there are contracts but no price.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/VarianceTerms'}}}}
      responses:
        "200": {description: "The trade as it is entered.", content: {application/json: {schema: {$ref: '#/components/schemas/VarianceTrade'}}}}
        "400": *badRequest

components:
  schemas:
    Code: {type: string, description: "A reason or a warning. More may be added; these are today's, in the order in which a verdict lists them."}
    Verdict:
      type: object
      required: [verdict, refdata, limits_checked, reasons, warnings]
      properties:
        id: {<<: *text, description: "The trade's."}
        verdict: {type: string, enum: [ACCEPT, REJECT]}
        refdata: *refdata
        limits_checked: {<<: *flag, description: "Whether the firm's limits were looked at."}
        reasons: {type: array, items: {$ref: '#/components/schemas/Reason'}, description: "Every breach; empty on `ACCEPT`. A fault in the input or in what is traded ends the check."}
        warnings: {type: array, items: {$ref: '#/components/schemas/Reason'}}
        bounds: {$ref: '#/components/schemas/Bounds'}
        strategy:
          type: string
          description: The kind of a trade with legs, as its legs show it.
          x-extensible-enum: [CALENDAR_SPREAD, BUTTERFLY, CONDOR, PACK, BUNDLE, STRIP, FUTURES_STRATEGY, OPTION_STRATEGY, VOLATILITY_STRATEGY]
        publication: {type: string, x-extensible-enum: [INTRADAY, DEFERRED], description: "When Eurex publishes a block, where its non-disclosure limit is known."}
        state: {type: string, x-extensible-enum: [RESERVED, CONFIRMED, RELEASED], description: "Where a reservation now stands."}
        tags: {$ref: '#/components/schemas/Tags'}
        figures: {type: array, items: {$ref: '#/components/schemas/Figures'}, description: "With `explain`, and in a reservation: the outright or the legs, then the hedge or the options."}
        explanation: {type: array, items: {$ref: '#/components/schemas/Step'}, description: "With `explain`."}
      example:
        id: T-1001
        verdict: REJECT
        refdata: "2026-12-15.3f9a1c"
        limits_checked: false
        reasons:
          - {code: BELOW_MIN_SIZE, field: quantity, actual: "500", bound: "2000", nearest: "2000", clause: "3.2.1", message: "500 contracts is below the minimum block of 2000 for FESX"}
        warnings: []
        bounds: {min_quantity: 2000, tick: "0.01", price_low: "5708.56", price_high: "5891.76", window_closes: "2026-12-15T22:00:00+01:00"}
    Reason:
      description: One breach, or one warning.
      type: object
      required: [code, message]
      properties:
        code: {$ref: '#/components/schemas/Code'}
        field: {<<: *text, description: "A path into the trade.", example: "legs[1].price"}
        actual: {<<: *text, description: "What the trade has."}
        bound: {<<: *text, description: "What the rule allows."}
        nearest: {<<: *text, description: "The closest value of the field that passes this rule."}
        clause: {<<: *text, description: "The clause of Eurex's Contract Specifications."}
        message: {<<: *text, description: "For people."}
    Bounds:
      description: What would pass. A bound that is unknown is left out.
      type: object
      properties:
        min_quantity: {<<: *quantity, description: "For a Vola trade, the fewest futures that hedge the options."}
        max_quantity: {<<: *quantity, description: "For a Vola trade, the most futures that hedge the options."}
        min_option_quantity: {<<: *quantity, description: "The minimum of a Vola trade's options."}
        non_disclosure_limit: {<<: *quantity, description: "From this size on, publication may be deferred."}
        tick: *decimal
        price_low: {<<: *decimal, description: "The lowest price on the tick that passes."}
        price_high: {<<: *decimal, description: "The highest price on the tick that passes."}
        window_closes: *time
    Mark:
      type: string
      x-extensible-enum: ["N", P, A, O, E, D]
      description: "Where a figure comes from: N a Eurex notice, P a Eurex page or circular, A assumed, O the operator's files or feed, E estimated, D the demo."
    Figure:
      type: object
      required: [value, mark]
      properties:
        value: *decimal
        percent: {<<: *flag, description: "The value is a percentage, not price points."}
        mark: {$ref: '#/components/schemas/Mark'}
        source: *text
    Figures:
      description: What one contract of a trade was judged by.
      type: object
      required: [contract, class]
      properties:
        field: {<<: *text, description: "The contract's place in the trade, such as `legs[0]` or `hedge`; absent for the trade's own."}
        contract: {$ref: '#/components/schemas/Contract'}
        class: {$ref: '#/components/schemas/Class'}
        currency: *currency
        point_value: {<<: *decimal, description: "Money for a price move of 1."}
        last_trading_day: *date
        min_quantity: {$ref: '#/components/schemas/Figure'}
        window_opens: *time
        window_closes: *time
        window_mark: {$ref: '#/components/schemas/Mark'}
        settlement: {$ref: '#/components/schemas/Figure'}
        margin_parameter: {$ref: '#/components/schemas/Figure'}
        day_low: {$ref: '#/components/schemas/Figure'}
        day_high: {$ref: '#/components/schemas/Figure'}
        day_range_as_of: *time
        add_on: {$ref: '#/components/schemas/Figure'}
        underlying_price: {$ref: '#/components/schemas/Figure'}
        volatility: {$ref: '#/components/schemas/Figure'}
        delta: {$ref: '#/components/schemas/Figure'}
        band_low: {<<: *decimal, description: "The settlement price less its share of the margin parameter, or an option's least theoretical value."}
        band_high: *decimal
        certain_low: {<<: *decimal, description: "From here to `certain_high`, a price passes whatever the assumed figures are."}
        certain_high: *decimal
        low: {<<: *decimal, description: "From here to `high` is the interval, before it is moved onto the tick."}
        high: *decimal
    Step:
      description: One rule as it was applied.
      type: object
      required: [rule, passed, lines]
      properties:
        rule: *text
        clause: *text
        passed: *flag
        lines: {<<: *texts, description: "Its inputs and arithmetic, for people."}
    Blotter:
      type: object
      required: [columns, extra_columns, accepted, rejected, rows]
      properties:
        columns: *texts
        extra_columns: {<<: *texts, description: "The columns that are no field of a trade."}
        accepted: *count
        rejected: *count
        rows: {type: array, items: {$ref: '#/components/schemas/BlotterRow'}}
    BlotterRow:
      type: object
      required: [line, cells, verdict]
      properties:
        line: {<<: *quantity, description: "In the file."}
        cells: {<<: *texts, description: "As written, one for each column."}
        trade: {$ref: '#/components/schemas/Trade'}
        verdict: {$ref: '#/components/schemas/Verdict'}
    VarianceTerms:
      description: Volatilities and rates are in percent. Give each parameter as Eurex publishes it, or what it is worked out from, not both.
      type: object
      required: [vega, volatility, total_observations]
      properties:
        vega: *decimal
        volatility: *decimal
        total_observations: {<<: *quantity, maximum: 10000, description: "The clause's T."}
        observations: {<<: *count, description: "The clause's t; needed unless `closes` are given."}
        realised_variance: *decimal
        realised_volatility: *decimal
        closes: {type: array, items: *decimal, description: "The underlying's, from the contract's first trading day to the day of the trade."}
        standard_variance: *decimal
        standard_volatility: *decimal
        discount_factor: *decimal
        rates:
          type: array
          description: EURIBOR by rising term in calendar days; a single rate holds for any term.
          items: {type: object, required: [days, rate], properties: {days: *count, rate: *decimal}}
        days_to_maturity: {<<: *quantity, description: "Needed with `rates`."}
        armvm: {<<: *decimal, description: "The accumulated return on modified variation margin."}
        settlements:
          type: array
          description: One for each observation, oldest first, with the overnight rate and the calendar days to the next trading day.
          items: {type: object, required: [price, rate, days], properties: {price: *decimal, rate: *decimal, days: *quantity}}
      example: {vega: "100000", volatility: "26", total_observations: 15, observations: 7}
    VarianceTrade:
      type: object
      required: [contracts, exact_contracts, constant]
      properties:
        contracts: *quantity
        exact_contracts: {<<: *decimal, description: "Before rounding, to two decimals."}
        price: {<<: *decimal, description: "Absent where `missing` names a parameter."}
        realised_variance: *decimal
        traded_variance: *decimal
        discount_factor: *decimal
        armvm: *decimal
        constant: {$ref: '#/components/schemas/Figure'}
        missing: *texts
