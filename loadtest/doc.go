// Package loadtest sends a gateway a seeded load of trades whose verdicts are known, and checks every answer.
//
// The load is an open loop: a request is due at a time that no answer can move, and its latency counts from then.
// Load a Scenario, pass it to Run, and write the Result as text, JSON or HTML.
package loadtest
