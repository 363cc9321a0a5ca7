paths:
  /:
    get:
      tags: [operations]
      operationId: getDeskPage
      summary: The desk page, for a browser
      responses:
        "200": {description: "The page. It holds no data, and asks for a key where one is needed.", content: {text/html: {schema: *text}}}
        "304": &unchanged {description: "`If-None-Match` named its `ETag`."}
  /desk/{file}:
    get:
      tags: [operations]
      operationId: getDeskFile
      summary: A script or style of the desk page
      description: The files are no API, and their names may change.
      parameters:
        - {name: file, in: path, required: true, schema: *text}
      responses:
        "200": {description: "The file.", content: {"*/*": {schema: {type: string, format: binary}}}}
        "304": *unchanged
        "404": *notFound
  /v1/read:
    post:
      tags: [checks]
      operationId: readTyped
      summary: Read what a person has typed into a form
      description: Nothing is judged, counted or logged. Send the `trade` on to a check or a reservation.
      parameters:
        - {<<: *at, description: "The moment of entry, unless the fields give one; the default is now."}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                fields: {type: object, additionalProperties: *text, description: "A trade's fields by path, such as `legs[0].strike`, or a broker's line as `input`."}
                numbers: {type: object, additionalProperties: *text, description: "Other numbers. One whose name ends in `quantity`, `notional` or `vega` may have a unit, as in 2k or 50m."}
            example: {fields: {product: VGH7, quantity: 2k, price: "5801,5"}}
      responses:
        "200":
          description: How it was read.
          content:
            application/json:
              schema:
                type: object
                properties:
                  trade: {$ref: '#/components/schemas/Trade'}
                  fields: {type: object, additionalProperties: *text, description: "Each field in its canonical form, also of a trade that is not whole."}
                  numbers: {type: object, additionalProperties: *text, description: "Those that could be read."}
                  fault: {$ref: '#/components/schemas/Reason'}
                  read_back: *text
                  suggestions: {<<: *texts, description: "Lines that the writer may have meant."}
        "400": *badRequest
