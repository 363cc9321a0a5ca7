paths:
  /v1/refdata:
    get:
      tags: [reference data]
      operationId: getRefdata
      summary: The version, days and gaps of the reference data in force
      responses:
        "200": {description: "Its state.", content: {application/json: {schema: {$ref: '#/components/schemas/Refdata'}}}}
  /v1/refdata/reload:
    post:
      tags: [reference data]
      operationId: reloadRefdata
      summary: Read the reference data again
      parameters:
        - {name: force, in: query, schema: *flag, description: "Skips the comparison with the version in force, never a fault in the files."}
      responses:
        "200": {description: "The version now in force.", content: {application/json: {schema: {$ref: '#/components/schemas/Refdata'}}}}
        "400": *badRequest
        "409": {description: "`CONFLICT`: the new version is refused, and the old one stays.", content: *error}

components:
  schemas:
    Refdata:
      type: object
      required: [version, demo, days, date, products, contracts, priced, minimums, estimated, gaps, source, loaded_at, now, exchange_day, stale]
      properties:
        version: *refdata
        demo: {<<: *flag, description: "The prices are made up."}
        days: {type: array, items: *date, description: "The business days of the version; empty for the demo, which serves any."}
        date: {<<: *date, description: "Today, or the next exchange day: the counts and gaps are for it."}
        products: *count
        contracts: *count
        priced: {<<: *count, description: "Contracts with the previous day's settlement price."}
        minimums: {<<: *count, description: "Products whose minimum block is neither missing nor assumed."}
        estimated: {<<: *count, description: "Prices that stand in for official ones."}
        gaps:
          description: The products that lack a figure.
          type: object
          required: [no_settlement, no_margin_parameter, odd_margin_parameter, no_group, no_window, no_minimum]
          properties:
            no_settlement: *texts
            no_margin_parameter: *texts
            odd_margin_parameter: {<<: *texts, description: "It is absurd beside the price, and may be in the wrong unit."}
            no_group: *texts
            no_window: *texts
            no_minimum: *texts
        source: {type: string, x-extensible-enum: [demo, folder, redis]}
        loaded_at: *time
        now: {<<: *time, description: "The gateway's clock."}
        exchange_day: {<<: *flag, description: "Eurex trades today."}
        stale: {<<: *flag, description: "Today is an exchange day, and the data has no prices for it."}
        market_as_of: {<<: *time, description: "The latest update of today's ranges."}
        load_error: {<<: *text, description: "Why the latest version offered was refused."}
