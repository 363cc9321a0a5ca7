paths:
  /v1/check:
    post:
      tags: [checks]
      operationId: check
      summary: Judge one trade
      description: The firm's limits are looked at too if the trade names an account and at least one is set up. Nothing is reserved.
      parameters: [*explain]
      requestBody: {$ref: '#/components/requestBodies/TradeOrLine'}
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

components:
  requestBodies:
    TradeOrLine:
      required: true
      description: A trade, whose products may be symbols such as VGZ5; or a broker's line, as the whole body or as the member `line` beside the fields that it leaves out.
      content:
        application/json: {schema: {$ref: '#/components/schemas/Trade'}}
        text/plain: {schema: *text, example: "T-1: buy VGH7 2000 @ 5801.5 for ACME"}
  schemas:
    Code: {type: string, description: "A reason or a warning. More may be added; these are today's, in the order in which a verdict lists them."}
    Verdict:
      type: object
      required: [verdict, refdata, limits_checked, reasons, warnings]
      properties:
        id: {<<: *text, description: "The trade's."}
        verdict: {type: string, enum: [ACCEPT, REJECT]}
        doubtful: {<<: *flag, description: "A rejection whose reasons are all doubtful. Show it as \"Can't tell\"."}
        refdata: *refdata
        limits_checked: {<<: *flag, description: "Whether the firm's limits were looked at."}
        reasons: {type: array, items: {$ref: '#/components/schemas/Reason'}, description: "Every breach; empty on `ACCEPT`. A fault in the input or in what is traded ends the check."}
        warnings: {type: array, items: {$ref: '#/components/schemas/Reason'}}
        bounds: {$ref: '#/components/schemas/Bounds'}
        strategy:
          type: string
          description: The kind of a trade with legs, as its legs show it.
          x-extensible-enum: [CALENDAR_SPREAD, BUTTERFLY, CONDOR, PACK, BUNDLE, STRIP, FUTURES_STRATEGY, OPTION_STRATEGY, VOLATILITY_STRATEGY]
        t7_strategy: {$ref: '#/components/schemas/T7Strategy'}
        t7_price: {<<: *decimal, description: "The net price to enter `t7_strategy` with."}
        price_form: {type: string, x-extensible-enum: [SUM, AVERAGE], description: "How the price of a pack, bundle or strip was read."}
        fair: {$ref: '#/components/schemas/Fair'}
        publication: {type: string, x-extensible-enum: [INTRADAY, DEFERRED], description: "When Eurex publishes a block, where its non-disclosure limit is known."}
        state: {type: string, x-extensible-enum: [RESERVED, CONFIRMED, RELEASED], description: "Where a reservation now stands."}
        tags: {$ref: '#/components/schemas/Tags'}
        figures: {type: array, items: {$ref: '#/components/schemas/Figures'}, description: "With `explain`, and in a reservation: the outright or the legs, then the hedge or the options."}
        explanation: {type: array, items: {$ref: '#/components/schemas/Step'}, description: "With `explain`."}
        read_back: {<<: *text, description: "For a line or a symbol: the trade as it was read, in plain words. Show it to the sender."}
        trade: {$ref: '#/components/schemas/Trade'}
        suggestions: {<<: *texts, description: "For a line that could not be read: lines that the sender may have meant."}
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
        doubtful: {<<: *flag, description: "The reason would not stand under some plausible value of a figure that is missing or assumed, or of a day's range that is absent or old."}
        passes_if: {<<: *text, description: "The fact that would lift a doubtful reason.", example: "FESX has traded at 3513 or higher today"}
        account: {<<: *name, description: "The account whose limit or stop the reason is about."}
        assumption: {<<: *text, description: "The assumed figure or rule that an `ASSUMED_PARAMETER` warning is about.", example: add_on}
    T7Strategy:
      description: The strategy as T7 lists it.
      type: object
      required: [name, side]
      properties:
        name: {<<: *text, description: "T7's short name.", example: BUL}
        side: {<<: *side, description: "The side to enter it with. T7's buyer is not always the trade's."}
    Fair:
      description: The model's value of an option or a strategy, for the trade's buyer.
      type: object
      required: [value, low, high, delta, level]
      properties:
        value: *decimal
        low: {<<: *decimal, description: "From here to `high`, a price does not warn `OFF_FAIR_VALUE`."}
        high: *decimal
        delta: *decimal
        level: {<<: *decimal, description: "The underlying's level at which the model was read."}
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
