paths:
  /v1/products:
    get:
      tags: [reference data]
      operationId: listProducts
      summary: The products of a day
      parameters:
        - {name: q, in: query, schema: *text, description: "A part of the code or the name, in any letter case; or a symbol as in a broker's line, such as `bund`, `VGH7 Index` or a product's ISIN."}
        - {name: product, in: query, schema: *product}
        - *at
      responses:
        "200": {description: "Those that `q` names as a symbol, best first, then the others by code.", content: {application/json: {schema: {$ref: '#/components/schemas/ProductList'}}}}
        "400": *badRequest
  /v1/contracts:
    get:
      tags: [reference data]
      operationId: listContracts
      summary: The listed expiries and contracts of a product
      parameters:
        - {name: product, in: query, required: true, schema: *product}
        - {name: expiry, in: query, schema: *expiry}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
        - {name: offset, in: query, schema: *count}
        - *at
      responses:
        "200": {description: "A page of those that have not expired.", content: {application/json: {schema: {$ref: '#/components/schemas/ContractList'}}}}
        "400": *badRequest
        "404": {description: "The product is not known on that day.", content: *error}
  /v1/bounds:
    get:
      tags: [reference data]
      operationId: getBounds
      summary: What would pass in one contract
      description: Name the contract by product and expiry, by ISIN, or by instrument id.
      parameters:
        - {name: product, in: query, schema: *product}
        - {name: expiry, in: query, schema: *expiry}
        - {name: put_call, in: query, schema: *putCall}
        - {name: strike, in: query, schema: *decimal}
        - {name: version, in: query, schema: {type: integer, minimum: 0, maximum: 255}}
        - {name: isin, in: query, schema: *isin}
        - {name: instrument_id, in: query, schema: {type: integer, minimum: 1}}
        - {name: flex, in: query, schema: *flag}
        - {name: type, in: query, schema: {$ref: '#/components/schemas/TradeType'}}
        - *at
      responses:
        "200": {description: "Also for a contract that is unknown or closed, which is not `tradable`.", content: {application/json: {schema: {$ref: '#/components/schemas/ContractBounds'}}}}
        "400": *badRequest
  /v1/reasons:
    get:
      tags: [reference data]
      operationId: listReasons
      summary: Every reason and warning, with its meaning and remedy
      responses:
        "200":
          description: In the order in which a verdict lists them.
          content: {application/json: {schema: {type: object, required: [reasons], properties: {reasons: {type: array, items: {$ref: '#/components/schemas/CodeEntry'}}}}}}

components:
  schemas:
    ProductList:
      type: object
      required: [refdata, demo, now, day, days, products]
      properties:
        refdata: *refdata
        demo: {<<: *flag, description: "The prices are made up."}
        now: {<<: *time, description: "The gateway's clock."}
        day: {<<: *date, description: "The day that the list is for."}
        days: {type: array, items: *date, description: "The business days of the version; empty for the demo, which serves any."}
        products: {type: array, items: {$ref: '#/components/schemas/Product'}}
        contract: {allOf: [{$ref: '#/components/schemas/Contract'}], description: "The contract, where `q` names one with its expiry. It need not be listed."}
    Product:
      type: object
      required: [product, class, flex, closed, window_opens, window_closes, contracts]
      properties:
        product: *product
        name: *text
        aliases: {type: array, items: *text, description: "Its other names in brokers' lines."}
        class: {$ref: '#/components/schemas/Class'}
        group: *text
        currency: *currency
        point_value: {<<: *decimal, description: "Money for a price move of 1."}
        tick: {<<: *decimal, description: "Of a block in the front expiry."}
        min_block: {<<: *quantity, description: "In the front expiry; absent if unknown or not admitted."}
        underlying: *product
        underlying_symbol: {<<: *text, description: "The same for all products on one share, index or bond."}
        product_isin: *isin
        vola_future: {<<: *product, description: "The future that hedges this option in a Vola trade."}
        flex: {<<: *flag, description: "It has flexible contracts."}
        closed: {<<: *flag, description: "It does not trade on that day."}
        window_opens: *time
        window_closes: *time
        contracts: {<<: *count, description: "Those listed that have not expired."}
    ContractList:
      type: object
      required: [refdata, day, total, expiries, contracts]
      properties:
        refdata: *refdata
        day: *date
        total: {<<: *count, description: "The contracts that match, of which `contracts` is a page."}
        expiries: {type: array, items: {$ref: '#/components/schemas/Expiration'}, description: "All of the product's, whatever the filter."}
        contracts: {type: array, items: {$ref: '#/components/schemas/ListedContract'}}
    Expiration:
      type: object
      required: [expiry_index, contracts]
      properties:
        expiry: *expiry
        last_trading_day: *date
        expiration_date: {<<: *date, description: "The day by which Eurex dates the contracts; for most, the last trading day."}
        expiry_index: {<<: *count, description: "1 for the front expiry."}
        contracts: *count
        adjusted: {<<: *flag, description: "A corporate action has left a series of a version above 0."}
    ListedContract:
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - type: object
          properties:
            last_trading_day: *date
            expiration_date: *date
            previous_settlement: *decimal
            underlying_price: *decimal
            delta: *decimal
    ContractBounds:
      type: object
      required: [refdata, tradable, reasons, warnings, bounds]
      properties:
        refdata: *refdata
        tradable: {<<: *flag, description: "False where no price or quantity would pass."}
        reasons: {type: array, items: {$ref: '#/components/schemas/Reason'}}
        warnings: {type: array, items: {$ref: '#/components/schemas/Reason'}}
        bounds: {$ref: '#/components/schemas/Bounds'}
        figures: {type: array, items: {$ref: '#/components/schemas/Figures'}}
    CodeEntry:
      type: object
      required: [code, about, meaning, remedy, warning]
      properties:
        code: {$ref: '#/components/schemas/Code'}
        about: {<<: *text, example: How much}
        meaning: *text
        remedy: *text
        warning: {<<: *flag, description: "It rejects a trade only where the gateway was started with `--reject-on` for it."}
        ends_check: {<<: *flag, description: "It is unknown what is traded, so no further rule runs."}
        firm: {<<: *flag, description: "The firm's limits give it, not Eurex's rules."}
        overridable: {<<: *flag, description: "An override can lift it. It can lift any doubtful reason too."}
        slip: {<<: *flag, description: "It says that the trade may not be what was meant, so people should see it stand out."}
