paths:
  /v1/events:
    get:
      tags: [journal]
      operationId: followEvents
      summary: The journal's new entries, as server-sent events
      description: >
        Each event's `data` is a `JournalEntry`, and its `id` is the entry's `seq`. A broker's key sees the entries of its
        accounts, the firm's stops and incidents. The stream opens with an `id` that has no data, has a comment every
        15 seconds, and ends when the key does or the gateway stops.
      parameters:
        - {name: Last-Event-ID, in: header, schema: *text, description: "Resumes after this event, on any gateway. Without it the stream begins now."}
      responses:
        "200": {description: "The stream.", content: {text/event-stream: {schema: *text}}}
        "400": *badRequest
