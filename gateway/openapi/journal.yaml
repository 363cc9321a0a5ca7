paths:
  /v1/journal:
    get:
      tags: [journal]
      operationId: searchJournal
      summary: Search the journal
      parameters:
        - {name: day, in: query, schema: *date, description: "In place of `from` and `to`."}
        - {name: from, in: query, schema: *date}
        - {name: to, in: query, schema: *date}
        - {name: kind, in: query, explode: false, schema: {type: array, items: {$ref: '#/components/schemas/EntryKind'}}}
        - {name: account, in: query, schema: *name, description: "In any letter case."}
        - {name: id, in: query, schema: *name, description: "A trade's id."}
        - {name: tes_id, in: query, schema: *name}
        - {name: id_part, in: query, schema: *name, description: "A part of an id or a TES id, in any letter case."}
        - {name: breach, in: query, schema: *flag, description: "Only executions that broke a limit or a stop."}
        - {name: product, in: query, schema: *product}
        - {name: by, in: query, schema: *text, description: "The name of a key."}
        - {name: code, in: query, schema: {$ref: '#/components/schemas/Code'}}
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest], default: oldest}}
        - *pageSize
        - *after
      responses:
        "200": {description: "A page. It may be short, or empty, while `next` is set.", content: {application/json: {schema: {$ref: '#/components/schemas/JournalPage'}}}}
        "400": *badRequest
  /v1/journal/days:
    get:
      tags: [journal]
      operationId: listJournalDays
      summary: The days of the journal
      responses:
        "200":
          description: Each day that has an entry.
          content: {application/json: {schema: {type: object, required: [days], properties: {days: {type: array, items: {$ref: '#/components/schemas/JournalDay'}}}}}}
  /v1/journal/days/{day}/archive:
    post:
      tags: [journal]
      operationId: archiveJournalDay
      summary: Remove a past day that is safe in a file, and free its ids
      description: "`tesgate journal archive` writes the file and then calls this."
      parameters:
        - {name: day, in: path, required: true, schema: *date}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [entries, sha256]
              properties:
                entries: {<<: *count, description: "How many the file holds."}
                sha256: &sha256 {type: string, pattern: '^[0-9a-fA-F]{64}$', description: "The file's digest."}
                include_open: {<<: *flag, description: "Archives reservations that are still open as they are."}
                reason: *reason
      responses:
        "200": {description: "The day.", content: {application/json: {schema: {$ref: '#/components/schemas/JournalDay'}}}}
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: the day is not over, has other entries than the file, or has open reservations.", content: *error}
  /v1/journal/refdata/{version}:
    get:
      tags: [journal]
      operationId: getJournalRefdata
      summary: A version of the reference data that the journal cites
      parameters:
        - {name: version, in: path, required: true, schema: *refdata}
      responses:
        "200": {description: "The files of its folder.", content: {application/zip: {schema: {type: string, format: binary}}}}
        "404": *notFound

components:
  schemas:
    EntryKind:
      type: string
      x-extensible-enum: [RESERVED, REJECTED, CONFIRMED, RELEASED, LIMITS_SET, ACCOUNT_REMOVED, STOPPED, RESUMED,
        OVERRIDE_ASKED, OVERRIDE_APPROVED, OVERRIDE_DECLINED, ARCHIVED, EXECUTED, TES_ID_CORRECTED, LOST, STORE_ACKNOWLEDGED,
        MARKET_CORRECTED, T7_STATUS, EVENT, STORE_INCIDENT, PROPOSAL_ASKED, PROPOSAL_APPROVED, PROPOSAL_DECLINED]
    JournalPage:
      type: object
      required: [entries]
      properties:
        entries: {type: array, items: {$ref: '#/components/schemas/JournalEntry'}}
        next: *place
        archived: {type: array, items: *date, description: "The days asked for that are in an archive, and so were not searched."}
    JournalEntry:
      description: One line of the journal. It never changes.
      type: object
      required: [entry, time, kind, by, program]
      properties:
        seq: {<<: *count, description: "Its number in the whole log. It only rises, and has gaps."}
        entry: {<<: *place, description: "The day, and the entry's number in it."}
        time: *time
        kind: {$ref: '#/components/schemas/EntryKind'}
        by: {<<: *text, description: "The name of the caller's key."}
        program: {<<: *text, description: "The version of the gateway."}
        id: {<<: *text, description: "The trade's, or the proposal's."}
        accounts: {<<: *texts, description: "Absent where limits or a stop are the firm's."}
        reason: *reason
        refdata: *refdata
        trade: {$ref: '#/components/schemas/Trade'}
        verdict: {$ref: '#/components/schemas/Verdict'}
        fed: {type: array, items: {$ref: '#/components/schemas/MarketUpdate'}, description: "What the market feed had said of the trade's contracts."}
        reject_on: {type: array, items: {$ref: '#/components/schemas/Code'}, description: "The warnings that were set to reject."}
        charges: {type: array, items: {$ref: '#/components/schemas/Charge'}, description: "What a reservation took, or a release gave back."}
        due: *time
        releases: {<<: *place, description: "The reservation that a release gives back."}
        replaced_by: *text
        tes_id: *text
        tes_id_before: {<<: *text, description: "The one that risk corrected."}
        of: {<<: *place, description: "The entry that held the trade's terms until this one. An execution supersedes its terms and charges."}
        t7_error: {<<: *text, description: "T7's own words, where it refused the trade that is released."}
        breach: {<<: *flag, description: "The trade was done beyond a limit or under a stop."}
        returns: {type: array, items: {$ref: '#/components/schemas/Charge'}, description: "What an execution gave back to the day of `of`."}
        t7: {$ref: '#/components/schemas/T7'}
        event: {<<: *text, description: "What an `EVENT` tells of. `reason` says it in words."}
        note: {type: object, properties: {key: *text, value: *text}, description: "What the gateways keep of an event for themselves."}
        incident: {$ref: '#/components/schemas/Store/properties/incident'}
        chain: {type: object, additionalProperties: true, description: "Tells the log from what it was before an incident."}
        details: {type: object, properties: {entry: {$ref: '#/components/schemas/Clearing'}, clearing_accounts: *texts}}
        limits: {type: array, items: {$ref: '#/components/schemas/Limit'}}
        limits_before: {type: array, items: {$ref: '#/components/schemas/Limit'}}
        override: {$ref: '#/components/schemas/Override'}
        proposal: {$ref: '#/components/schemas/Proposal'}
        corrections: {type: array, items: {$ref: '#/components/schemas/MarketCorrection'}}
        archive:
          type: object
          required: [day, entries, open, sha256]
          properties: {day: *date, entries: *count, open: *count, sha256: *sha256}
    Charge:
      description: What one contract of a trade takes from one account's limits, and from the firm's.
      type: object
      required: [account, contract, quantity]
      properties:
        account: {<<: *text, description: "Empty for the sides that name no account, which count for the firm only."}
        contract: {$ref: '#/components/schemas/Contract'}
        class: {$ref: '#/components/schemas/Class'}
        side: {<<: *side, description: "Absent where the trade does not say; the charge then counts as both bought and sold."}
        quantity: *quantity
        currency: *currency
        notional: {<<: *decimal, description: "Absent where a figure for it is missing."}
    JournalDay:
      type: object
      required: [day, entries, open, refdata, archived]
      properties:
        day: *date
        entries: *count
        open: {<<: *count, description: "Its reservations that are neither confirmed nor released."}
        refdata: {<<: *texts, description: "The versions that its entries cite."}
        archived: *flag
        sha256: *sha256
