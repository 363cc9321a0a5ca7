paths:
  /v1/check/blotter:
    post:
      tags: [checks]
      operationId: checkBlotter
      summary: Judge a file of trades
      description: >
        The body is the bytes of a CSV, xlsx, JSON or JSON Lines file, cells pasted with their header row, or brokers' lines:
        up to 20,000 rows, and not multipart. A bad row gets its own `MALFORMED` verdict.
      parameters:
        - {<<: *at, description: "The moment of entry of each trade that has none; the default is now."}
        - *explain
        - {name: decimal, in: query, schema: {type: string, enum: [point, comma]}, description: "Settles a number such as 1,500."}
        - {name: date_order, in: query, schema: {type: string, enum: [dmy, mdy]}, description: "Settles a date such as 03/04/2027."}
        - {name: sheet, in: query, schema: *text, description: "The sheet of a workbook."}
        - {name: format, in: query, schema: {type: string, enum: [json, csv, xlsx], default: json}, description: "csv and xlsx give the same sheet back with verdict columns."}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          text/plain: {schema: *text, example: "FESX Mar27 2000 @ 5801.5"}
      responses:
        "200":
          description: A verdict for each row.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Blotter'}}
            text/csv: {schema: {type: string, format: binary}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        "400": {description: "The file cannot be read at all, or an argument is faulty.", content: *error}

components:
  schemas:
    Blotter:
      type: object
      required: [columns, extra_columns, accepted, rejected, rows]
      properties:
        columns: *texts
        extra_columns: {<<: *texts, description: "The columns that are no field of a trade."}
        accepted: *count
        rejected: *count
        rows: {type: array, items: {$ref: '#/components/schemas/BlotterRow'}}
    BlotterRow:
      type: object
      required: [line, cells, verdict]
      properties:
        line: {<<: *quantity, description: "In the file."}
        cells: {<<: *texts, description: "As written, one for each column."}
        trade: {$ref: '#/components/schemas/Trade'}
        verdict: {$ref: '#/components/schemas/Verdict'}
