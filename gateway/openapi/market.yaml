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
      description: One faulty element, or one for another day, refuses the whole request. An unlisted contract or an implausible level is reported and skipped.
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
            correction: {<<: *flag, description: "The given figures replace those held, even if they are implausible, and null removes one. The journal records it."}
      example: {product: FESX, expiry: "2027-03", day_high: "5900", day_low: "5750"}
    MarketReceipt:
      type: object
      required: [date, applied, unknown, implausible, pending]
      properties:
        date: *date
        applied: *count
        unknown:
          type: array
          description: The updates of contracts that are not listed today.
          items: {type: object, required: [index, contract], properties: {index: *count, contract: *text}}
        implausible:
          type: array
          description: The updates that were held back, each with its first price that lies further from the previous close than a day can take it. A correction applies them.
          items:
            type: object
            required: [index, contract, message, field, price, previous_close, plausible_low, plausible_high]
            properties:
              index: *count
              contract: *text
              message: *text
              field: {<<: *text, example: day_high}
              price: *decimal
              previous_close: *decimal
              plausible_low: *decimal
              plausible_high: *decimal
        pending: {<<: *flag, description: "The updates are in force at this gateway only, or their corrections are not in the journal, until the store can be written."}
    MarketCorrection:
      description: One figure of the day's range that a feed has replaced. A price that is absent was not held, or was removed.
      type: object
      required: [contract, field]
      properties:
        contract: {$ref: '#/components/schemas/Contract'}
        field: {<<: *text, example: day_high}
        before: *decimal
        after: *decimal
