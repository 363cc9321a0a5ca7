paths:
  /v1/accounts:
    get:
      tags: [limits]
      operationId: listAccounts
      summary: Every account with its limits and today's use
      description: A broker sees the key's accounts.
      parameters:
        - &useDay {name: day, in: query, schema: *date, description: "The day whose use is shown; the default is today. The limits are today's."}
        - {name: q, in: query, schema: *text, description: "A part of the name, in any letter case."}
      responses:
        "400": *badRequest
        "200":
          description: By name.
          content: {application/json: {schema: {type: object, required: [day, accounts], properties: {day: *date, accounts: {type: array, items: {$ref: '#/components/schemas/Account'}}}}}}
  /v1/accounts/{account}:
    parameters: &accountName
      - {name: account, in: path, required: true, schema: *name, description: "Percent-encoded.", example: ACME}
    get:
      tags: [limits]
      operationId: getAccount
      summary: An account's limits and today's use
      parameters: [*useDay]
      responses:
        "400": *badRequest
        "200": &account {description: "The account as it now stands.", content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}}
        "404": *notFound
    put:
      tags: [limits]
      operationId: setAccountLimits
      summary: Set up an account, or replace its limits
      parameters:
        - &allowUnknown {name: allow_unknown, in: query, schema: *flag, description: "true permits a row for a product that the reference data lacks."}
        - &ifVersion {name: if_version, in: query, schema: *count, description: "Answers 409 unless the `version` is still this one. A new account has 0."}
      requestBody: &limits {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Limits'}}}}
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "200": *account
        "400": *badRequest
        "409": &changedMeanwhile {description: "`CONFLICT`: it has changed since `limits_before` or `if_version` was read.", content: *error}
    delete:
      tags: [limits]
      operationId: removeAccount
      summary: Remove an account
      parameters: [*reasonArgument, *ifVersion]
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "409": *changedMeanwhile
        "200": *account
        "400": *badRequest
        "404": *notFound
  /v1/accounts/{account}/stop:
    parameters: *accountName
    put:
      tags: [limits]
      operationId: stopAccount
      summary: Turn an account's kill switch on
      description: An account can be stopped before it has limits.
      requestBody: *because
      responses:
        "200": *account
        "400": *badRequest
        "503": {$ref: '#/components/responses/Unavailable'}
    delete:
      tags: [limits]
      operationId: resumeAccount
      summary: Turn an account's kill switch off
      parameters: [*reasonArgument, *ifVersion]
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "409": *changedMeanwhile
        "200": *account
        "400": *badRequest
        "503": {$ref: '#/components/responses/Unavailable'}
  /v1/firm:
    get:
      tags: [limits]
      operationId: getFirm
      summary: The limits over all accounts, and today's use
      parameters: [*useDay]
      responses:
        "400": *badRequest
        "200": &firm {description: "The firm, as an account without a name.", content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}}
    put:
      tags: [limits]
      operationId: setFirmLimits
      summary: Replace the limits over all accounts
      parameters: [*allowUnknown, *ifVersion]
      requestBody: *limits
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "409": *changedMeanwhile
        "200": *firm
        "400": *badRequest
  /v1/stop:
    get:
      tags: [limits]
      operationId: getFirmStop
      summary: The firm's kill switch
      responses:
        "200":
          description: "`stop` is there while it is on."
          content: {application/json: {schema: {type: object, required: [stopped], properties: {stopped: *flag, version: *count, stop: {$ref: '#/components/schemas/Stop'}}}}}
    put:
      tags: [limits]
      operationId: stopFirm
      summary: Turn the firm's kill switch on
      description: It binds every reservation and every check.
      requestBody: *because
      responses:
        "200": *firm
        "400": *badRequest
        "503": {$ref: '#/components/responses/Unavailable'}
    delete:
      tags: [limits]
      operationId: resumeFirm
      summary: Turn the firm's kill switch off
      parameters: [*reasonArgument, *ifVersion]
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "409": *changedMeanwhile
        "200": *firm
        "400": *badRequest
        "503": {$ref: '#/components/responses/Unavailable'}
  /v1/limits:
    put:
      tags: [limits]
      operationId: setManyLimits
      summary: Replace the limits of the firm and of many accounts at once
      description: Accounts that are not named stay as they are.
      parameters: [*allowUnknown]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ManyLimits'}}}}
      responses:
        "202": {$ref: '#/components/responses/Proposed'}
        "200":
          description: How many of them differed.
          content: {application/json: {schema: {type: object, required: [changed], properties: {changed: *count}}}}
        "400": *badRequest

components:
  schemas:
    Limit:
      description: >
        One row of limits, for a `product` or a `class`. Every row that covers a product applies, and a product that none of an
        account's rows covers is not permitted. An absent figure sets no limit; 0 allows nothing. A day counts bought and sold apart.
      type: object
      properties:
        product: {<<: *text, description: "A product code, or * for all."}
        class: {$ref: '#/components/schemas/Class'}
        types: {type: array, items: {$ref: '#/components/schemas/TradeType'}, description: "The permitted trade types; the default is all."}
        max_trade_quantity: *count
        max_daily_quantity: *count
        max_trade_notional: *decimal
        max_daily_notional: *decimal
        currency: {<<: *currency, description: "That of the notionals, which need it."}
        rates: {type: object, additionalProperties: *decimal, description: "What one unit of another currency is worth in `currency`.", example: {CHF: "1.07"}}
        max_price_deviation: {type: string, pattern: '^[0-9]+(\.[0-9]+)?%?$', description: "The collar, in points or in per cent.", example: "2%"}
        collar_from: {type: string, enum: [SETTLEMENT, FAIR_VALUE], description: "What the collar is measured from; the default is the previous settlement price."}
        used: {$ref: '#/components/schemas/Used'}
    Used:
      description: Today's use of one row. It is ignored when limits are set.
      type: object
      required: [bought, sold]
      properties:
        bought: *count
        sold: *count
        bought_notional: *decimal
        sold_notional: *decimal
        percent: {<<: *count, description: "Of the row's fullest daily limit, rounded down."}
        uncounted: {<<: *flag, description: "Some of the use has no notional in the row's currency."}
    Limits:
      description: >
        `entry` has the defaults for the account's sides in T7. It and `clearing_accounts` stay as they are unless they are sent.
        The other fields of an account are ignored, so one can be fetched, edited and sent back.
      type: object
      required: [limits]
      properties:
        limits: &rows {type: array, items: {$ref: '#/components/schemas/Limit'}, maxItems: 5000}
        limits_before: {<<: *rows, description: "The rows as they were read. If they have changed since, nothing is set."}
        entry: &entry {$ref: '#/components/schemas/Clearing'}
        clearing_accounts: &clearingAccounts {<<: *texts, description: "The names under which Eurex's extracts show the account."}
        reason: *reason
      example: {limits: [{product: FESX, max_trade_quantity: 5000, max_daily_quantity: 10000}]}
    ManyLimits:
      type: object
      properties:
        firm: {type: object, required: [limits], properties: {limits: *rows}}
        accounts: {type: array, items: {type: object, required: [account, limits], properties: {account: *name, limits: *rows, entry: *entry, clearing_accounts: *clearingAccounts}}}
        reason: *reason
    Account:
      type: object
      required: [day, limits, use, stopped]
      properties:
        account: {<<: *text, description: "Absent for the firm."}
        day: *date
        limits: *rows
        use: {type: array, items: {$ref: '#/components/schemas/Use'}}
        stopped: *flag
        stop: {$ref: '#/components/schemas/Stop'}
        entry: *entry
        clearing_accounts: *clearingAccounts
        version: {<<: *count, description: "Changes with every change of the account."}
    Use:
      description: Today's use of one product, whether or not a limit covers it.
      type: object
      required: [product, bought, sold, bought_notional, sold_notional]
      properties:
        product: *product
        class: {$ref: '#/components/schemas/Class'}
        currency: *currency
        bought: *count
        sold: *count
        bought_notional: *decimal
        sold_notional: *decimal
        unvalued: {<<: *count, description: "Contracts that the notionals leave out, because a figure was missing."}
    Stop:
      description: A kill switch that is on.
      type: object
      required: [by, time]
      properties:
        by: *text
        time: *time
        reason: *reason
        since: {<<: *time, description: "When it was first set, where it was set again while it stood."}
