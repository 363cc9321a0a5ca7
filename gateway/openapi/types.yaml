paths:
  /v1/types:
    get:
      tags: [reference data]
      operationId: listTradeTypes
      summary: Every trade type, with the fields that it has and the classes that it admits
      responses:
        "200":
          description: The first is the type of a trade that names none.
          content: {application/json: {schema: {type: object, required: [types], properties: {types: {type: array, items: {$ref: '#/components/schemas/TradeTypeTerms'}}}}}}

components:
  schemas:
    TradeTypeTerms:
      type: object
      required: [type, name, clause, classes, legs, option, index_level, at_index_close, needs_side, references, entry_fields]
      properties:
        type: {$ref: '#/components/schemas/TradeType'}
        name: {<<: *text, example: EFP-F}
        clause: {<<: *text, description: "Of the Contract Specifications."}
        classes: {type: array, items: {$ref: '#/components/schemas/Class'}, description: "A product of these classes has the type, unless its profile bars it."}
        legs: {<<: *flag, description: "It may have `legs` and a `hedge`."}
        option: {<<: *flag, description: "It needs `option`."}
        index_level: {<<: *flag, description: "It needs `index_level`."}
        at_index_close: {<<: *flag, description: "It may have `at_index_close`."}
        needs_side: {<<: *flag, description: "It needs `side`."}
        references: {type: array, items: {$ref: '#/components/schemas/ReferenceTerms'}, description: "Empty unless it needs `reference`. An admitted class that none of them names takes any kind."}
        entry_fields: {<<: *texts, description: "Paths of the fields that T7's entry needs."}
    ReferenceTerms:
      type: object
      required: [kind, classes, fields]
      properties:
        kind: {<<: *text, example: BOND}
        classes: {type: array, items: {$ref: '#/components/schemas/Class'}, description: "Those that may be traded against it."}
        fields: {<<: *texts, description: "What to give beside `kind`, `id` and `side`."}
