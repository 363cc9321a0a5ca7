paths:
  /v1/market:
    get:
      tags: [reference data]
      operationId: getMarket
      summary: What was fed today
      parameters:
        - {name: product, in: query, schema: *product}
      responses:
        "200": {description: "One element for each contract, or two where a part of its range was corrected.", content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/MarketUpdate'}}}}}
        "400": *badRequest
    post:
      tags: [reference data]
      operationId: feedMarket
      summary: Feed the day's ranges
      description: One faulty element, or one for another day, refuses the whole request. An unlisted contract is reported and skipped.
      requestBody: {required: true, content: {application/json: {schema: {type: array, maxItems: 10000, items: {$ref: '#/components/schemas/MarketUpdate'}}}}}
      responses:
        "200": {description: "What came of the updates.", content: {application/json: {schema: {$ref: '#/components/schemas/MarketReceipt'}}}}
        "400": *badRequest

components:
  schemas:
    MarketUpdate:
      description: News of one listed contract's trading day. A range only widens, unless the update is a correction. With `product` and no `expiry`, its `underlying_price` moves every contract on that underlying.
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - type: object
          properties:
            day_high: {<<: *decimal, nullable: true}
            day_low: {<<: *decimal, nullable: true}
            synthetic_high: {<<: *decimal, nullable: true}
            synthetic_low: {<<: *decimal, nullable: true}
            underlying_price: {<<: *decimal, nullable: true}
            last: {<<: *decimal, nullable: true, description: "The latest price. It lies in the day's range, so it widens that too."}
            underlying_high: {<<: *decimal, nullable: true, description: "The underlying's range, where it reaches beyond `underlying_price`."}
            underlying_low: {<<: *decimal, nullable: true}
            date: {<<: *date, description: "Must be today, which is the default."}
            as_of: {<<: *time, description: "The default is now."}
            correction: {<<: *flag, description: "The given figures replace those held, and null removes one."}
      example: {product: FESX, expiry: "2027-03", day_high: "5900", day_low: "5750"}
    MarketReceipt:
      type: object
      required: [date, applied, unknown, pending]
      properties:
        date: *date
        applied: *count
        unknown:
          type: array
          description: The updates of contracts that are not listed today.
          items: {type: object, required: [index, contract], properties: {index: *count, contract: *text}}
        pending: {<<: *flag, description: "The updates are in force at this gateway only, until Redis or the file can be written."}
