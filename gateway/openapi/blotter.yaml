paths:
  /v1/check/blotter:
    post:
      tags: [checks]
      operationId: checkBlotter
      summary: Judge a file of trades
      description: >
        The body is the bytes of a CSV, xlsx, JSON or JSON Lines file, a FIX log, cells pasted with their header row, or
        brokers' lines: up to 20,000 rows. A bad row gets its own `MALFORMED` verdict. As a form, it has the file and
        the corrections of its rows.
      parameters:
        - {<<: *at, description: "The moment of entry of each trade that has none; the default is now."}
        - *explain
        - {name: decimal, in: query, schema: {type: string, enum: [point, comma]}, description: "Settles a number such as 1,500."}
        - {name: date_order, in: query, schema: {type: string, enum: [dmy, mdy]}, description: "Settles a date such as 03/04/2027."}
        - {name: sheet, in: query, schema: *text, description: "The sheet of a workbook."}
        - {name: column, in: query, schema: *texts, description: "FIELD=HEADER, such as `account=Client` or `at=Date+Time`. `=HEADER` leaves a column unchecked."}
        - {name: market, in: query, schema: *texts, description: "`FESX=3505`, or with the day's low and high `FESX=3505/3480/3520`, for the trades on that underlying that state no market."}
        - {name: reject_on, in: query, schema: *texts, description: "Warnings that reject a trade, beside the gateway's own."}
        - {name: format, in: query, schema: {type: string, enum: [json, csv, xlsx], default: json}, description: "csv and xlsx give the same sheet back with verdict columns."}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          text/plain: {schema: *text, example: "FESX Mar27 2000 @ 5801.5"}
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, format: binary}
                corrections:
                  <<: *text
                  description: >
                    JSON: `[{"row": 0, "fields": {"quantity": "2k"}}]` edits the row with that index, or with that `line`, and
                    leaves its other cells alone. The fields are those of `POST /v1/read`. A `trade` in their place replaces them all.
      responses:
        "200":
          description: A verdict for each row.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Blotter'}}
            text/csv: {schema: {type: string, format: binary}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        "400":
          description: The file cannot be read at all, or an argument is faulty.
          content:
            application/json: {schema: {$ref: '#/components/schemas/BlotterError'}}

components:
  schemas:
    Blotter:
      type: object
      required: [columns, fields, extra_columns, suggestions, known_fields, ambiguous, accepted, rejected, doubtful, notes, rows]
      properties:
        columns: *texts
        fields: {<<: *texts, description: "The field that each column was read as; empty if it was not checked."}
        extra_columns: {<<: *texts, description: "The columns that are no field of a trade."}
        suggestions:
          type: array
          description: Unchecked columns that look like the account or the time of entry.
          items: {type: object, required: [field, column], properties: {field: *text, column: *text}}
        known_fields: {<<: *texts, description: "The fields that `column` takes, apart from those of legs, sides and tags."}
        ambiguous: {type: array, items: {type: string, enum: [decimal, date_order]}, description: "The arguments that would settle a cell."}
        accepted: *count
        rejected: *count
        doubtful: {<<: *count, description: "How many of the rejected are doubtful."}
        notes: {type: array, items: {$ref: '#/components/schemas/BlotterNote'}}
        rows: {type: array, items: {$ref: '#/components/schemas/BlotterRow'}}
    BlotterNote:
      type: object
      description: Something to know of the file as a whole.
      required: [code, message]
      properties:
        code:
          type: string
          enum: [SKIPPED_ROWS, SKIPPED_MESSAGES, CANCELLED_REPORTS, UNUSED_MARKET, UNCHECKED_COLUMNS, LIMITS_NOT_CHECKED, REPEATED_ID, DAILY_LIMIT]
        message: *text
        lines: {type: array, items: *count}
    BlotterRow:
      type: object
      required: [line, cells, verdict]
      properties:
        line: {<<: *quantity, description: "In the file."}
        cells: {<<: *texts, description: "As written, one for each column."}
        input: {<<: *text, description: "The row, where it is a broker's line."}
        trade: {$ref: '#/components/schemas/Trade'}
        fields: {type: object, additionalProperties: *text, description: "What a malformed row says of each field, by its path. A cell that could not be read starts with `#UNREAD`."}
        read_back: {<<: *text, description: "The trade in plain words, where it was worked out from a line or a symbol."}
        suggestions: {<<: *texts, description: "Lines that the writer may have meant."}
        corrected: {type: boolean}
        verdict: {$ref: '#/components/schemas/Verdict'}
        together:
          type: array
          description: The daily limits that the trade would break once the accepted rows above it are reserved.
          items: {$ref: '#/components/schemas/Reason'}
    BlotterError:
      type: object
      required: [code, message]
      properties:
        code: *text
        message: *text
        columns: {<<: *texts, description: "The header that was found, where `column` may mend the fault."}
        known_fields: *texts
        sheets: {<<: *texts, description: "The sheets to choose from."}
