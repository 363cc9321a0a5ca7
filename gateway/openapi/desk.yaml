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
