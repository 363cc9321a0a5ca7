paths:
  /v1/trades:
    post:
      tags: [trades]
      operationId: reserve
      summary: Judge a trade and reserve its limits
      description: >
        The trade needs `id` and an account, and takes no `at`. The same id with the same fields is a retry: it gets 201 and
        its first verdict, with `state` as it now stands, unless a stop binds it or it is of an earlier day. A rejected trade leaves its id free.
        With `replaces`, the old trade is released and the new one reserved in one step, or neither.
      parameters:
        - {<<: *reasonArgument, description: "Needed, with the risk role, to replace a confirmed trade."}
        - &ifState
          name: if_state
          in: query
          schema: {type: string, enum: [RESERVED, CONFIRMED]}
          description: Answers 409 if the trade to release or replace is in another state.
        - &ifTradeVersion {name: if_version, in: query, schema: *count, description: "Answers 409 if the trade to release, replace or correct has another `version`."}
      requestBody: {$ref: '#/components/requestBodies/TradeOrLine'}
      responses:
        "201": {description: "Accepted and reserved.", content: *verdict}
        "400": {description: "A `MALFORMED` verdict, also for a body that is too large; an error for a faulty argument or a missing reason.", content: *verdictOrError}
        "409": {description: "`ID_CONFLICT`: the id is another trade's or was released, or the trade to replace is not open. An error for `if_state`.", content: *verdictOrError}
        "422": {description: "Rejected.", content: *verdict}
        "503":
          description: "A `LIMITS_UNAVAILABLE` verdict: the trade may or may not be reserved, so send it again. Or an error, and nothing was done."
          headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
          content: *verdictOrError
    get:
      tags: [trades]
      operationId: listOpenTrades
      summary: The reservations that are neither confirmed nor released
      description: A broker sees those of the key's accounts.
      parameters:
        - {name: account, in: query, schema: *name}
        - {name: overdue, in: query, schema: *flag, description: "true keeps only those past `due`."}
        - *pageSize
        - *after
      responses:
        "200":
          description: Oldest first. There is more while `next` is set.
          content: {application/json: {schema: {type: object, required: [trades], properties: {trades: {type: array, items: {$ref: '#/components/schemas/Reservation'}}, next: *place}}}}
        "400": *badRequest
  /v1/trades/{id}:
    parameters: &id
      - {name: id, in: path, required: true, schema: *name, description: "The trade's id, percent-encoded."}
    get:
      tags: [trades]
      operationId: getTrade
      summary: Look up a reservation
      responses:
        "200": &reservation {description: "The reservation as it now stands.", content: {application/json: {schema: {$ref: '#/components/schemas/Reservation'}}}}
        "404": *notFound
    delete:
      tags: [trades]
      operationId: release
      summary: Release a trade's limits
      description: Once the trade is confirmed, this takes the risk role and a reason. Its id stays used.
        The arguments may also stand in a JSON body.
      parameters:
        - *reasonArgument
        - *ifState
        - *ifTradeVersion
        - {name: t7_error, in: query, schema: *text, description: "T7's own words, where it refused the trade."}
      responses:
        "200": *reservation
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: it is not in `if_state`, has changed since `if_version`, or is at T7.", content: *error}
  /v1/trades/{id}/confirm:
    parameters: *id
    post:
      tags: [trades]
      operationId: confirm
      summary: Record that Eurex has taken a trade
      requestBody:
        content: {application/json: {schema: {type: object, properties: {tes_id: {<<: *name, description: "Eurex's id for the trade."}, reason: *reason}}}}
      responses:
        "200": *reservation
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: it was released, or confirmed with another `tes_id`, or this one confirms another trade of the account and side.", content: *error}
  /v1/trades/{id}/tes_id:
    parameters: *id
    put:
      tags: [trades]
      operationId: correctTESID
      summary: Correct the TES id of a confirmed trade
      parameters: [*ifTradeVersion]
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [tes_id, reason], properties: {tes_id: {<<: *text, description: "An empty one removes it."}, reason: *reason}}}}
      responses:
        "200": *reservation
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: the trade is not confirmed, has changed since `if_version`, or the `tes_id` confirms another of the account and side.", content: *error}
  /v1/executions:
    post:
      tags: [trades]
      operationId: recordExecution
      summary: Record a trade that T7 has taken
      description: >
        The trade needs `tes_id` and an account. It counts whatever the verdict, on the day of `at` or else today, even beyond the
        limits or under a stop. With the `id` of an open reservation it confirms that one at these terms. A retry counts once.
      parameters:
        - {<<: *reasonArgument, description: "Needed, with the risk role, to correct the terms of a confirmed trade, or to count a trade on another day."}
      requestBody: {$ref: '#/components/requestBodies/TradeOrLine'}
      responses:
        "201": {description: "Recorded, with tesgate's verdict and `state` `CONFIRMED`.", content: {application/json: {schema: {$ref: '#/components/schemas/Reservation'}}}}
        "400": {description: "A `MALFORMED` verdict for a trade that cannot be read, or an error for one that cannot be recorded.", content: *verdictOrError}
        "409": {description: "`CONFLICT`: the `tes_id` or the `id` confirms another trade, or the day is archived.", content: *error}
  /v1/breaches:
    get:
      tags: [trades]
      operationId: listBreaches
      summary: The trades that broke a stop or a limit, and count or were recorded on a day
      parameters:
        - {name: day, in: query, schema: *date, description: "The default is today."}
      responses:
        "200":
          description: Oldest first, each as it now stands.
          content: {application/json: {schema: {type: object, required: [day, breaches], properties: {day: *date, breaches: {type: array, items: {$ref: '#/components/schemas/Reservation'}}}}}}
        "400": *badRequest

  /v1/overrides:
    post:
      tags: [overrides]
      operationId: askOverride
      summary: Ask to lift the collar, trade or daily limits that one trade breaks, or its doubtful reasons
      description: Once another key has approved it, send the same trade to `POST /v1/trades` on the same day.
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [trade, reason], properties: {trade: {$ref: '#/components/schemas/Trade'}, reason: *reason}}}}
      responses:
        "201": &override {description: "The override as it now stands.", content: {application/json: {schema: {$ref: '#/components/schemas/Override'}}}}
        "400": {description: "A `MALFORMED` verdict for the trade, or an error for the rest of the body.", content: *verdictOrError}
        "409": {description: "The trade breaks no limit, or its id is taken.", content: *verdictOrError}
        "422": {description: "Something that cannot be overridden rejects the trade.", content: *verdict}
    get:
      tags: [overrides]
      operationId: listOverrides
      summary: Today's overrides
      parameters:
        - {name: state, in: query, schema: {$ref: '#/components/schemas/OverrideState'}}
      responses:
        "200":
          description: Oldest first.
          content: {application/json: {schema: {type: object, required: [overrides], properties: {overrides: {type: array, items: {$ref: '#/components/schemas/Override'}}}}}}
        "400": *badRequest
  /v1/overrides/{id}/approve:
    parameters: *id
    post:
      tags: [overrides]
      operationId: approveOverride
      summary: Approve an override
      description: It takes a reason, and another key than the asker's, so a gateway without keys always answers 403.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              allOf:
                - {$ref: '#/components/schemas/Because'}
                - type: object
                  properties:
                    seen: {<<: *texts, description: "The `actual` of each breach as it was shown, empty where it has none."}
      responses:
        "200": *override
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: it was declined or used, or its breaches are no longer those `seen`.", content: *error}
  /v1/overrides/{id}:
    parameters: *id
    get:
      tags: [overrides]
      operationId: getOverride
      summary: Look up today's override for a trade
      responses:
        "200": *override
        "404": *notFound
    delete:
      tags: [overrides]
      operationId: declineOverride
      summary: Decline or withdraw an override
      parameters:
        - *reasonArgument
        - {name: if_state, in: query, schema: {type: string, enum: [WAITING, APPROVED]}, description: "Answers 409 if it is in another state."}
      responses:
        "200": *override
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: it was used, or is not in `if_state`.", content: *error}

components:
  schemas:
    Because:
      type: object
      properties:
        reason: *reason
    Reservation:
      description: A reserved or executed trade with its verdict, which is REJECT once it is released, and while it is open under a stop or from an earlier day.
      allOf:
        - {$ref: '#/components/schemas/Verdict'}
        - type: object
          required: [trade, accounts, entry, reserved_at, reserved_by, due, overdue]
          properties:
            trade: {$ref: '#/components/schemas/Trade'}
            accounts: *texts
            entry: {<<: *place, description: "Its place in the journal."}
            version: {<<: *count, description: "Changes with every change of the trade."}
            reserved_at: *time
            reserved_by: {<<: *text, description: "The name of a key."}
            due: {<<: *time, description: "When Eurex's time for entry and approval ends."}
            overdue: {<<: *flag, description: "It is past `due`, and neither confirmed nor released."}
            override: {$ref: '#/components/schemas/Override'}
            breach: {<<: *flag, description: "It was done beyond a limit or under a stop."}
            tes_id: *text
            t7_error: {<<: *text, description: "T7's own words, where it refused the trade."}
            t7: {$ref: '#/components/schemas/T7'}
            replaced_by: *text
            changed_at: {<<: *time, description: "When it was confirmed or released."}
            changed_by: *text
            reason: *reason
    OverrideState: {type: string, x-extensible-enum: [WAITING, APPROVED, DECLINED, USED]}
    Override:
      description: Good for that very trade, once, on the day on which it was asked for.
      type: object
      required: [id, state, trade, accounts, breaches, lifts, reason, asked_by, asked_at]
      properties:
        id: {<<: *text, description: "The trade's."}
        state: {$ref: '#/components/schemas/OverrideState'}
        trade: {$ref: '#/components/schemas/Trade'}
        accounts: *texts
        breaches: {type: array, items: {$ref: '#/components/schemas/Reason'}, description: "As they stand now while it waits; as they stood at approval after that."}
        lifts: {<<: *texts, description: "The limit or rule behind each breach."}
        entry: {<<: *place, description: "Where it was asked for."}
        reason: *reason
        asked_by: *text
        asked_at: *time
        decided_by: *text
        decided_at: *time
        decision_reason: *text
