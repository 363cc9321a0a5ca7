paths:
  /v1/store:
    get:
      tags: [operations]
      operationId: getStore
      summary: The state of the store of the limits
      responses:
        "200": &store
          description: What this gateway finds now.
          content: {application/json: {schema: {$ref: '#/components/schemas/Store'}}}
  /v1/store/acknowledge:
    post:
      tags: [operations]
      operationId: acknowledgeIncident
      summary: Let trading go on after the store has gone back
      description: Set the lost stops and limits again first. Where no incident stands, it changes nothing.
      parameters: [*reasonArgument]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [incident]
              properties:
                incident: {<<: *text, description: "The `id` of the incident."}
                reason: *reason
      responses:
        "200": *store
        "400": *badRequest
        "409": {description: "`CONFLICT`: another incident stands.", content: *error}

components:
  schemas:
    Store:
      type: object
      required: [store, ok, problems]
      properties:
        store: {type: string, x-extensible-enum: [file, redis]}
        ok: {<<: *flag, description: "There are no problems."}
        problems: *texts
        used_bytes: {<<: *count, description: "The memory that Redis uses. It holds the journal until that is archived."}
        max_bytes: {<<: *count, description: "Its `maxmemory`, or else its machine's memory."}
        incident:
          description: >
            The store is not the one that a gateway knew, or has gone back. Until risk acknowledges it, whatever names
            an account gets `LIMITS_UNAVAILABLE`. Stops and limits can be set meanwhile.
          type: object
          required: [id, noticed_at, message, lost_entries]
          properties:
            id: *text
            noticed_at: *time
            message: *text
            lost_entries: {<<: *count, description: "Entries of the journal that the store no longer has."}
            lost_stops: {<<: *texts, description: "Accounts whose stop was lost. A broker's key does not see them."}
            firm_stop_lost: *flag
            firm_limits_lost: {<<: *flag, description: "As after the loss of its stop, checks without an account are refused too."}
            stops_unknown: {<<: *flag, description: "No gateway ran while the store went back, so further stops may be lost."}
