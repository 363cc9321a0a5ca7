paths:
  /v1/reconcile:
    post:
      tags: [journal]
      operationId: reconcile
      summary: Hold a day's trades against Eurex's extract or a FIX log
      description: >
        The body is read as that of `/v1/check/blotter`, but takes no corrections. It has a column `tes_id`. Trades are
        paired by TES id, else by `id`, else by their terms. An item is one account's side of a trade.
      parameters:
        - {name: day, in: query, schema: *date, description: "The default is the one day of the file's rows, else today."}
        - {name: apply, in: query, schema: *flag, description: "Carries out the items' actions. It takes the role risk, and may be repeated."}
        - {name: answer, in: query, schema: *texts, description: "The `answer` of a choice that an item offered."}
        - *reasonArgument
        - {name: decimal, in: query, schema: {type: string, enum: [point, comma]}}
        - {name: date_order, in: query, schema: {type: string, enum: [dmy, mdy]}}
        - {name: sheet, in: query, schema: *text}
        - {name: column, in: query, schema: *texts, description: "FIELD=HEADER, such as `account=Client` or `status=Flag`. `=HEADER` passes a column over."}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          text/plain: {schema: *text}
      responses:
        "200": {description: "What was found before anything was applied.", content: {application/json: {schema: {$ref: '#/components/schemas/Reconciliation'}}}}
        "400": *badRequest
        "409": &archived {description: "`CONFLICT`: the day is archived.", content: *error}
  /v1/journal/trades:
    get:
      tags: [journal]
      operationId: listDayTrades
      summary: A day's trades as they ended
      parameters:
        - {name: day, in: query, schema: *date, description: "The default is today."}
        - {name: rejected, in: query, schema: *flag, description: "Adds the trades that were only ever rejected."}
        - {name: exceptions, in: query, schema: *flag, description: "Only those that compliance should look at."}
        - {name: format, in: query, schema: {type: string, enum: [json, csv, xlsx], default: json}}
      responses:
        "200":
          description: One row for each trade.
          content:
            application/json: {schema: {type: object, required: [day, trades], properties: {day: *date, trades: {type: array, items: {$ref: '#/components/schemas/DayTrade'}}}}}
            text/csv: {schema: {type: string, format: binary}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        "400": *badRequest
        "409": *archived
  /v1/journal/agreement:
    get:
      tags: [journal]
      operationId: getAgreement
      summary: How often T7 and tesgate agreed
      parameters:
        - {name: day, in: query, schema: *date, description: "In place of `from` and `to`."}
        - {name: from, in: query, schema: *date, description: "The default is 30 days before `to`."}
        - {name: to, in: query, schema: *date, description: "The default is today."}
      responses:
        "200": {description: "The share, and the disagreements.", content: {application/json: {schema: {$ref: '#/components/schemas/Agreement'}}}}
        "400": *badRequest
  /v1/journal/verify:
    get:
      tags: [journal]
      operationId: verifyJournal
      summary: Read the whole store, and prove its hash chain
      responses:
        "200":
          description: What was verified, or the damage that was found.
          content:
            application/json:
              schema:
                type: object
                required: [intact, entries, from, to, head]
                properties:
                  intact: *flag
                  damage: *text
                  entries: *count
                  from: {<<: *count, description: "The `seq` of the first entry."}
                  to: *count
                  head: {<<: *text, description: "The SHA-256 of the last record. Note it, to show later that nothing before it has changed."}
  /v1/store/backup:
    get:
      tags: [operations]
      operationId: backUpStore
      summary: A consistent copy of the state file, while trading goes on
      responses:
        "200": {description: "The file.", content: {application/octet-stream: {schema: {type: string, format: binary}}}}
        "400": *badRequest

components:
  schemas:
    Reconciliation:
      type: object
      required: [day, applied, agrees, matched, different, only_here, only_at_eurex, unread, skipped]
      properties:
        day: *date
        applied: *flag
        agrees: {<<: *flag, description: "Nothing is left to look at. False for a file whose rows were all skipped."}
        matched: &items {type: array, items: {$ref: '#/components/schemas/ReconciledItem'}}
        different: *items
        only_here: *items
        only_at_eurex: *items
        unread: {<<: *items, description: "Rows that could not be read, and may be trades."}
        skipped: {<<: *items, description: "Rows that are of another day, pending or cancelled, or that repeat another."}
        unread_columns:
          description: Columns that may change what a row means. Nothing is booked until each is read or passed over.
          type: array
          items:
            type: object
            required: [column, message]
            properties: {column: *text, message: *text, field: {<<: *text, description: "What it seems to be."}}
        notes: {<<: *texts, description: "About the file as a whole."}
        columns: {<<: *texts, description: "The file's headers."}
        fields: {<<: *texts, description: "The field that each column was read as, or none."}
        known_fields: *texts
    ReconciledItem:
      type: object
      properties:
        id: *text
        tes_id: *text
        line: {<<: *quantity, description: "In the file."}
        account: *text
        state: {<<: *text, description: "That of our trade, before anything was applied."}
        here: {<<: *text, description: "Our trade in words."}
        eurex: {<<: *text, description: "Eurex's in words."}
        matched_by: {type: string, x-extensible-enum: [TES_ID, ID, TERMS]}
        message: *text
        choices:
          description: The answers that would give the item an action.
          type: array
          items: {type: object, required: [answer, label], properties: {answer: *text, label: *text}}
        action: {type: string, x-extensible-enum: [CONFIRM, RECORD, CORRECT, RELEASE, NOTE], description: "What `apply` does with it. `NOTE` journals the cancellation of a trade that is not held here."}
        done: *flag
        error: {<<: *text, description: "Why the action failed."}
    DayTrade:
      type: object
      required: [id, state, entry, time, by, what, trade, verdict]
      properties:
        id: *text
        state: {type: string, x-extensible-enum: [RESERVED, CONFIRMED, RELEASED, REJECTED]}
        entry: {<<: *place, description: "The entry that holds its terms."}
        time: *time
        by: *text
        accounts: *texts
        what: {<<: *text, description: "The trade in words, with its legs."}
        trade: {$ref: '#/components/schemas/Trade'}
        verdict: {$ref: '#/components/schemas/Verdict'}
        override: {$ref: '#/components/schemas/Override'}
        breach: *flag
        tes_id: *text
        t7_error: *text
        replaced_by: *text
        changed_at: *time
        changed_by: *text
        reason: *text
        exceptions: {<<: *texts, description: "What compliance should look at."}
    Agreement:
      type: object
      required: [from, to, trades, unanswered, agreed, t7_took, t7_took_doubtful, t7_refused, disagreements]
      properties:
        from: *date
        to: *date
        trades: {<<: *count, description: "Those that T7 is known to have taken or refused."}
        unanswered: {<<: *count, description: "The other reservations."}
        agreed: *count
        percent: {<<: *decimal, description: "Rounded down. Absent without trades."}
        t7_took: {<<: *count, description: "Rejected by Eurex's rules here, and taken by T7."}
        t7_took_doubtful: {<<: *count, description: "Those of them that were doubtful."}
        t7_refused: {<<: *count, description: "Accepted here, and released with a `t7_error`."}
        disagreements: {type: array, items: {$ref: '#/components/schemas/Disagreement'}}
        archived: {type: array, items: *date, description: "The days that were left out."}
    Disagreement:
      type: object
      required: [t7, trades, doubtful, ids, implies]
      properties:
        t7: {type: string, x-extensible-enum: [TOOK, REFUSED]}
        code: {$ref: '#/components/schemas/Code'}
        product: *product
        trades: *count
        doubtful: *count
        ids: {<<: *texts, description: "The first ten."}
        implies: {<<: *text, example: "T7 took FESX 0.31 % beyond the range; the assumed add-on is 0.2 %"}
        row:
          description: The least change of a rule file that would have passed them all.
          type: object
          required: [file, product, column, value, valid_from, source]
          properties: {file: *text, product: *product, trade_type: *text, instrument_type: *text, column: *text, value: *text, valid_from: *date, source: *text}
