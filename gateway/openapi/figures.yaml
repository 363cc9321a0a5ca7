components:
  schemas:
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
        forward: {$ref: '#/components/schemas/Figure'}
        discount_factor: {$ref: '#/components/schemas/Figure'}
        synthetic_low: {<<: *decimal, description: "A future's settlement moved as its underlying has, where that lies beyond its own range."}
        synthetic_high: *decimal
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
