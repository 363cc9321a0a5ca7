paths:
  /v1/proposals:
    get:
      tags: [limits]
      operationId: listProposals
      summary: The changes that wait, or waited, for a second risk key
      description: Only a gateway with `--four-eyes` makes them. A decided one is listed until its day is archived.
      parameters:
        - {name: state, in: query, schema: {$ref: '#/components/schemas/ProposalState'}}
      responses:
        "200":
          description: Oldest first.
          content: {application/json: {schema: {type: object, required: [proposals], properties: {proposals: {type: array, items: {$ref: '#/components/schemas/Proposal'}}}}}}
        "400": *badRequest
  /v1/proposals/{id}/approve:
    parameters: &proposalID
      - {name: id, in: path, required: true, schema: *place}
    post:
      tags: [limits]
      operationId: approveProposal
      summary: Approve a proposal, which makes its changes
      description: It takes a reason, and another key than the one that asked.
      requestBody: *because
      responses: &decided
        "200": {description: "The proposal as it now stands.", content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}}
        "400": *badRequest
        "404": *notFound
        "409": {description: "`CONFLICT`: it is decided otherwise, or outdated.", content: *error}
  /v1/proposals/{id}/decline:
    parameters: *proposalID
    post:
      tags: [limits]
      operationId: declineProposal
      summary: Decline or withdraw a proposal
      requestBody: *because
      responses: *decided

components:
  responses:
    Proposed:
      description: Nothing is changed yet. The change loosens a limit, and waits for a second risk key.
      content: {application/json: {schema: {$ref: '#/components/schemas/Proposal'}}}
  schemas:
    ProposalState:
      description: A proposal is `OUTDATED` once the limits or the stop that it would replace have changed.
      type: string
      enum: [WAITING, APPROVED, DECLINED, OUTDATED]
    Proposal:
      type: object
      required: [id, state, reason, asked_by, asked_at, changes]
      properties:
        id: *place
        state: {$ref: '#/components/schemas/ProposalState'}
        reason: *reason
        asked_by: *text
        asked_at: *time
        decided_by: *text
        decided_at: *time
        decision_reason: *text
        changes:
          type: array
          items:
            type: object
            required: [kind]
            properties:
              account: {<<: *text, description: "Absent for the firm."}
              kind: {type: string, enum: [LIMITS_SET, ACCOUNT_REMOVED, RESUMED]}
              limits_before: {type: array, items: {$ref: '#/components/schemas/Limit'}}
              limits: {type: array, items: {$ref: '#/components/schemas/Limit'}}
              details: {type: object, properties: {entry: {$ref: '#/components/schemas/Clearing'}, clearing_accounts: *texts}}
              stop: {$ref: '#/components/schemas/Stop'}
              version: {<<: *count, description: "That of the account whose stop is lifted."}
              loosens: {<<: *texts, description: "What the change lets pass, in words."}
