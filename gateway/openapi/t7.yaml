paths:
  /v1/t7:
    get:
      tags: [trades]
      operationId: getT7Link
      summary: The state of the link to T7
      responses:
        "200":
          description: As the gateway that owns the session sees it.
          content:
            application/json:
              schema:
                type: object
                required: [state, enters, waiting, unknown]
                properties:
                  state: {type: string, x-extensible-enum: ["OFF", CONNECTING, UP, DOWN]}
                  since: *time
                  error: {<<: *text, description: "Why it is down, or what could not be fetched while it is up."}
                  environment: {type: string, x-extensible-enum: [TESTING, SIMULATION, PRODUCTION, ACCEPTANCE, DISASTER_RECOVERY, UNKNOWN]}
                  stand_in: {<<: *flag, description: "It is the stand-in, and nothing reaches Eurex."}
                  enters: {<<: *flag, description: "False for a link that only listens."}
                  trader: *text
                  waiting: {<<: *count, description: "Entries that wait for our approval."}
                  unknown: {<<: *count, description: "Our entries whose fate is unknown."}
                  unbooked:
                    description: Executions that a person must book. Risk and read-only keys see them.
                    type: array
                    items: {type: object, required: [tes_id, message], properties: {tes_id: *text, product: *product, message: *text}}
  /v1/t7/entries:
    get:
      tags: [trades]
      operationId: listT7Entries
      summary: The entries that wait for our approval
      description: Reserve an entry's `trade` with an account, and then approve it.
      responses:
        "200":
          description: One for each of our sides.
          content:
            application/json:
              schema:
                type: object
                required: [entries]
                properties:
                  entries:
                    type: array
                    items:
                      type: object
                      required: [entry, tes_id, from, trader, type, side, quantity, price, instrument_id, received_at]
                      properties:
                        entry: {<<: *text, description: "Its name, which is also the `id` of its `trade`."}
                        tes_id: *text
                        product: *product
                        from: {<<: *text, description: "The trader who entered it."}
                        trader: {<<: *text, description: "Our trader who is to approve it."}
                        type: {$ref: '#/components/schemas/TradeType'}
                        side: *side
                        quantity: *quantity
                        price: *decimal
                        instrument_id: {<<: *text, description: "Text, since a strategy's id exceeds 2^53."}
                        received_at: *time
                        trade:
                          description: Absent for a strategy or a flexible contract, whose terms T7 does not tell.
                          allOf: [{$ref: '#/components/schemas/Trade'}]
                        verdict: {$ref: '#/components/schemas/Verdict'}
        "409": {description: "`CONFLICT`: the gateway has no link.", content: *error}
        "503": &noT7
          description: "`T7_UNAVAILABLE` or `LIMITS_UNAVAILABLE`. It is safe to send the request again."
          headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
          content: *error
  /v1/trades/{id}/enter:
    parameters: &id
      - {name: id, in: path, required: true, schema: *name, description: "The trade's id, percent-encoded."}
    post:
      tags: [trades]
      operationId: enterTrade
      summary: Enter a reserved trade in T7
      description: >
        It is sent once, however often this is called, and our own sides are approved. Stops and the window are tested
        again first. To delete a pending entry, release the trade.
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/EntryDetails'}}}
      responses:
        "200": &sent
          description: The reservation, whose `t7` says where it stands. That may be `REFUSED`.
          content: {application/json: {schema: {$ref: '#/components/schemas/Reservation'}}}
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: a stop, a closed window, a trade that is not reserved or that T7 may have already, or no link that enters.", content: *error}
        "422": &lacking
          description: "`ENTRY_FIELD_MISSING`: T7 needs these `fields`, or other values in them. Nothing was sent."
          content: {application/json: {schema: {type: object, required: [code, message, fields], properties: {code: *text, message: *text, fields: *texts}}}}
        "503": *noT7
  /v1/trades/{id}/approve:
    parameters: *id
    post:
      tags: [trades]
      operationId: approveT7Entry
      summary: Approve a waiting entry, for which this trade is reserved
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - {$ref: '#/components/schemas/EntryDetails'}
                - {type: object, properties: {entry: {<<: *text, description: "The entry's name. The default is the trade's id."}}}
      responses:
        "200": *sent
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: as for entering; or the terms differ, the entry is gone, or T7 refused the approval.", content: *error}
        "422": *lacking
        "503": *noT7

components:
  schemas:
    EntryDetails:
      description: They fill what our sides leave out, ahead of the account's `entry`.
      type: object
      properties:
        counterparty: {<<: *text, description: "Who approves the other side, such as XYZLOTRD002."}
        trader: *text
        capacity: *text
        position: *text
        clearing_account: *text
        give_up: *text
        client_id: *text
        text: *text
        withhold: {<<: *flag, description: "Asks Eurex to put off the trade's publication."}
        settlement: {type: string, enum: [CASH, PHYSICAL], description: "Of a flexible contract. The default is that of the listed ones."}
        exercise: {type: string, enum: [EUROPEAN, AMERICAN], description: "Of a flexible option, with the same default."}
        reason: *reason
    T7Bounds:
      description: T7's own boundary prices, which judged `price`. `own_low` and `own_high` are tesgate's interval.
      type: object
      required: [low, high]
      properties: {low: *decimal, high: *decimal, own_low: *decimal, own_high: *decimal}
    Verdict:
      properties:
        t7_bounds: {$ref: '#/components/schemas/T7Bounds'}
    Agreement:
      properties:
        bounds:
          description: tesgate's interval beside T7's bounds, for each product that T7 was asked about.
          type: array
          items:
            type: object
            required: [product, trades, wider, narrower, furthest, id]
            properties:
              product: *product
              trades: *count
              wider: {<<: *count, description: "Trades where tesgate's interval takes a price that T7's does not."}
              narrower: {<<: *count, description: "The reverse."}
              furthest: {$ref: '#/components/schemas/T7Bounds'}
              id: {<<: *text, description: "The trade on which the two differed most."}
              implied_add_on: {<<: *decimal, description: "The add-on in percent that gives that trade T7's upper bound."}
    T7:
      description: Where a trade stands in T7.
      type: object
      required: [status]
      properties:
        status: {type: string, x-extensible-enum: [SENT, PENDING, EXECUTED, REFUSED, DELETED]}
        error: {<<: *text, description: "T7's words where it refused the trade, or why our side is not approved."}
        reference: {<<: *text, description: "The TradeReportID that it was sent with, or the name of the entry that it approves."}
        tes_id: *text
        unknown: {<<: *flag, description: "T7's answer was lost. The trade keeps its limit while it is looked for."}
        turned: {<<: *flag, description: "T7 lists the strategy from its other side."}
        approval: {<<: *flag, description: "It approves an entry that was made elsewhere."}
        sides: {type: array, items: {type: object, additionalProperties: true}, description: "As they were sent, with the fields of a trade's `sides`."}
        sent_at: *time
