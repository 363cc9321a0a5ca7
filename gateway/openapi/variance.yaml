paths:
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
