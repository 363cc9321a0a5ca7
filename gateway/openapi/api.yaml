openapi: 3.0.3
info:
  title: tesgate
  version: "1"
  description: |
    Tells a broker, before entry, whether Eurex will take an off-book (TES) trade, and holds the trade to the firm's own limits.
    A verdict is tesgate's, not Eurex's.

    **What may change.** Routes, fields and codes are kept for good, and new ones are added. A client must:

    - ignore a field that it does not know;
    - take any value of a string whose present values are listed under `x-extensible-enum`;
    - decide by `verdict` alone: enter a trade only on `ACCEPT`, and show the `message` of a code that it does not know;
    - treat an unknown error `code` by its HTTP status, and never parse a `message`.

    **Requests are strict.** An unknown or repeated field is refused, so that a misspelt one cannot pass unchecked.
    Bodies are read as JSON whatever their `Content-Type`.

    **Numbers.** The schemas give the form that the gateway writes: prices and money as decimal strings, quantities as integers,
    names in upper case. It also reads either as a JSON number or a string, exactly, and names in any letter case.
    A price has at most 8 decimals and 10 digits before the point. What is unknown is left out, never null.

    **Retries.** After no answer, 429 or 503, wait for `Retry-After` and send the same request again.
    A reservation counts once for its `id`, however often it is sent.
servers:
  - {url: ., description: "Where this document is served, which may be under a proxy's prefix."}
security:
  - bearer: []
  - apiKey: []
tags:
  - {name: checks, description: "Judge trades, and change nothing."}
  - {name: reference data, description: "What exists, what would pass, and the day's ranges."}
  - {name: trades, description: "Reserve limits before entry, then confirm or release."}
  - {name: limits, description: "The limits and kill switches of the accounts and the firm."}
  - {name: overrides, description: "Lift a firm limit for one trade, with two keys."}
  - {name: journal, description: "Every reservation, rejection and change of a limit."}
  - {name: operations, description: "Health, metrics, this document and the desk page."}

paths:
  /healthz:
    get:
      tags: [operations]
      operationId: getHealth
      summary: Whether the process answers
      responses:
        "200": {description: "It does.", content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}}
  /readyz:
    get:
      tags: [operations]
      operationId: getReadiness
      summary: Whether the gateway can judge trades
      description: Stale data or a lost store make it `degraded` but leave it ready, since they are the same for all gateways.
      responses:
        "200": {description: "Reference data is loaded.", content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}}
        "503": {description: "`UNAVAILABLE`: no reference data is loaded.", content: *error}
  /metrics:
    get:
      tags: [operations]
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200": {description: "The text format.", content: {text/plain: {schema: *text}}}
  /v1/whoami:
    get:
      tags: [operations]
      operationId: getCaller
      summary: Who the caller's key is, and whether one is needed
      responses:
        "200": {description: "Without a good key on a gateway that needs one, `roles` is empty.", content: {application/json: {schema: {$ref: '#/components/schemas/Caller'}}}}
  /openapi.json:
    get:
      tags: [operations]
      operationId: getOpenAPI
      summary: This document
      responses:
        "200": {description: "OpenAPI 3.0.", content: {application/json: {schema: {type: object}}}}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: "A key made by `tesgate keys`. A gateway without keys asks for none, and serves loopback only."}
    apiKey: {type: apiKey, in: header, name: X-API-Key, description: "The same key, in a header of its own."}
  headers:
    RetryAfter: {description: "Seconds to wait before sending the request again.", schema: {type: integer}}
  responses:
    Unauthorized: {description: "`UNAUTHORIZED`: the key is missing, unknown or revoked.", content: *error}
    Forbidden: {description: "`FORBIDDEN`: the key lacks the role, or does not cover the account.", content: *error}
    TooLarge: {description: "`TOO_LARGE`: the body is above a stated limit.", content: *error}
    RateLimited:
      description: "`RATE_LIMITED`: the key is above its rate. Nothing was done."
      headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
      content: *error
    Unavailable:
      description: >
        `UNAVAILABLE` (no reference data is published yet) or `OVERLOADED`: nothing was done.
        `LIMITS_UNAVAILABLE`: a change may or may not have been made, so send it again.
      headers: {Retry-After: {$ref: '#/components/headers/RetryAfter'}}
      content: *error
    Other:
      description: >
        Any route may also answer 400 (a faulty path, or not HTTP), 403 (another site's page calls a gateway without keys), 405, 408,
        413 (a body where none is taken), 431, 500, or 503 `OVERLOADED`.
      content: *error
  schemas:
    Error:
      description: An error that is no verdict.
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          x-extensible-enum: [BAD_REQUEST, MALFORMED, UNAUTHORIZED, FORBIDDEN, NOT_FOUND, METHOD_NOT_ALLOWED, TIMEOUT, CONFLICT,
            TOO_LARGE, RATE_LIMITED, OVERLOADED, UNAVAILABLE, LIMITS_UNAVAILABLE, T7_UNAVAILABLE, INTERNAL]
        message: {<<: *text, description: "For people."}
      example: {code: NOT_FOUND, message: "no product FESY is known on 2026-12-15"}
    Health:
      type: object
      required: [status]
      properties:
        status: {type: string, x-extensible-enum: [ok, degraded]}
        refdata: *refdata
        problems: {<<: *texts, description: "Why it is degraded."}
    Caller:
      type: object
      required: [keys_required, roles]
      properties:
        keys_required: *flag
        four_eyes: {<<: *flag, description: "Whatever loosens a limit waits for a second risk key."}
        name: *text
        roles: {type: array, items: {type: string, x-extensible-enum: [broker, risk, feed, read-only]}}
        accounts: {<<: *texts, description: "The accounts that a broker's key covers."}
        counterparties: {<<: *texts, description: "Colleagues' accounts that the key may name as the other side."}
