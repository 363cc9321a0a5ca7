components:
  schemas:
    TradeType:
      type: string
      description: >
        `BLOCK` is the default. `TAM` is a total return future at an agreed `index_level`.
        T7's TrdType numbers are read too: 1, 12, 1000, 1001, 1002, 1004 and 1007.
    Class: {type: string, description: "The family of a product, which decides its price interval and trade types."}
    Contract:
      description: One future or option series, by product and expiry, by ISIN or by instrument id.
      type: object
      properties:
        product: *product
        expiry: {<<: *expiry, description: "The contract month, or a date for weekly, daily and flexible contracts. A last trading day finds its contract too. The hyphens may be left out."}
        put_call: {<<: *putCall, description: "For an option. C and P are read too."}
        strike: *decimal
        version: {type: integer, minimum: 0, maximum: 255, description: "Counts corporate actions; the standard series is 0."}
        isin: {<<: *isin, description: "May stand for all the other fields."}
        instrument_id: {<<: *quantity, description: "T7's number for the contract. It may stand for all the other fields."}
        flex: {<<: *flag, description: "Marks a flexible contract."}
    Trade:
      description: An off-book trade as a broker would enter it. It has the fields of one contract, or `legs`.
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - {$ref: '#/components/schemas/Clearing'}
        - type: object
          required: [price, quantity]
          properties:
            id: {<<: *name, description: "The firm's own, echoed in the verdict. A reservation needs it."}
            type: {$ref: '#/components/schemas/TradeType'}
            price: {<<: *decimal, description: "The net price of a strategy; the spread in basis points of a total return future."}
            quantity: {<<: *quantity, description: "With `sides`, the total bought."}
            side: {<<: *side, description: "Ours. An EFP, EFS or Vola trade needs it."}
            account: *name
            sides: {type: array, items: {$ref: '#/components/schemas/Party'}, maxItems: 1000, description: "All parties of a trade with more than our one side. Eurex takes up to 99."}
            legs: {type: array, items: {$ref: '#/components/schemas/Leg'}, maxItems: 20}
            hedge: {$ref: '#/components/schemas/Hedge'}
            reference: {$ref: '#/components/schemas/Reference'}
            option: {$ref: '#/components/schemas/Option'}
            at_index_close: {<<: *flag, description: "For `EFP_I`."}
            index_level: {<<: *decimal, description: "For `TAM`."}
            agreed_at: {<<: *time, description: "When the trade was agreed, for the warning `LATE_ENTRY`."}
            at: {<<: *time, description: "The moment of entry to judge; the default is now. A reservation takes none."}
            replaces: {<<: *name, description: "The id of the reservation that this one amends."}
            tags: {$ref: '#/components/schemas/Tags'}
            market: {$ref: '#/components/schemas/StatedMarket'}
            shares: {$ref: '#/components/schemas/Shares'}
            share_price: {<<: *decimal, description: "The price of the shares that hedge stock options, where their side and number are not given."}
            intended: {<<: *flag, description: "The sender has seen the likely slip and means it: `LIKELY_SLIP` is then a warning."}
            tes_id: {<<: *name, description: "T7's id for a trade that it has taken. An execution needs it."}
      example: {id: T-1001, product: FESX, expiry: "2027-03", price: "5801.5", quantity: 2000, side: BUY, account: ACME}
    StatedMarket:
      description: What the broker's screen shows for a future on the trade's underlying, or for the share. It counts for this trade only.
      type: object
      properties:
        expiry: {<<: *expiry, description: "The future whose levels these are."}
        last: *decimal
        day_high: *decimal
        day_low: *decimal
    Party:
      allOf:
        - {$ref: '#/components/schemas/Clearing'}
        - type: object
          required: [side, quantity]
          properties:
            side: *side
            quantity: *quantity
            account: *name
    Clearing:
      description: What T7 asks of a side when it approves. It stands on each of `sides`, or on a trade with only our side.
      type: object
      properties:
        trader: {type: string, pattern: '^[A-Za-z0-9]{11}$', example: ABCFRTRD001, description: "The approving member and user."}
        capacity: {type: string, enum: [CUSTOMER, PRINCIPAL, MARKET_MAKER]}
        position: {type: string, enum: [OPEN, CLOSE]}
        clearing_account: {type: string, pattern: '^[AGIMPRagimpr][1-9]$', example: A1}
        give_up: {type: string, pattern: '^[A-Za-z0-9]{5}$', description: "The member that takes the side up."}
        client_id: {type: string, pattern: '^[0-9]{1,20}$', description: "MiFID's short code of the client."}
        text: {type: string, maxLength: 36, description: "Free text in ASCII, without the signs that T7 refuses."}
    Shares:
      description: The hedge of stock options in the share itself. Its side is that of the options' buyer, and its quantity counts shares.
      type: object
      required: [side, quantity, price]
      properties:
        side: *side
        quantity: *quantity
        price: *decimal
    Leg:
      description: One contract of a strategy. Its side is that of the strategy's buyer.
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - type: object
          required: [side]
          properties:
            side: *side
            ratio: {<<: *quantity, maximum: 999999, default: 1}
            price: {<<: *decimal, description: "For every leg, or for none."}
    Hedge:
      description: An option strategy's futures hedge, outside the net price. Its side is that of the strategy's buyer.
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - type: object
          required: [side, quantity, price]
          properties:
            side: *side
            quantity: *quantity
            price: *decimal
    Option:
      description: The options that a Vola trade hedges, as one contract or as `legs`.
      allOf:
        - {$ref: '#/components/schemas/Contract'}
        - type: object
          required: [side, quantity]
          properties:
            legs: {type: array, items: {$ref: '#/components/schemas/Leg'}, maxItems: 20}
            side: *side
            quantity: *quantity
            delta: {<<: *decimal, description: "Per option (0.5, not 50), or the signed net for the buyer of `legs`. The default is the reference data's."}
            trade_id: *name
    Reference:
      description: What an EFP or EFS is traded against. Each needs `kind`, `id` and `side`; the verdict names what else its kind needs.
      type: object
      properties:
        kind: {type: string, x-extensible-enum: [BOND, FUTURE, REPO, BASKET, ETF, FX, RATE_SWAP, SWAPTION, EQUITY_SWAP]}
        id: *name
        side: {<<: *side, description: "What the same party does in the reference; paying fixed is `SELL`."}
        currency: *currency
        isin: *isin
        nominal: *decimal
        value: *decimal
        maturity: *date
        hedge_type: *name
        index_members: {<<: *count, description: "How many members of the index a basket holds."}
        index_weight_percent: {<<: *decimal, description: "Their weight in the index."}
        members_value_percent: {<<: *decimal, description: "Their share of the basket's value."}
        master_agreement: {<<: *name, example: ISDA}
        start: *date
        end: *date
    Tags:
      description: The caller's own data, echoed and journalled, never judged.
      type: object
      maxProperties: 64
      additionalProperties: {type: string, maxLength: 1024}
