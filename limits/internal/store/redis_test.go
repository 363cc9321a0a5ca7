package store

import (
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
)

var counter = Key{"table", "counter"}

// add appends to the row, and calls meanwhile between its first read and its commit.
func add(t *testing.T, r *Redis, text string, meanwhile func()) {
	t.Helper()
	err := r.Update(func() []Key { return nil }, func(get Get) ([]Write, error) {
		values, err := get([]Key{counter})
		if err != nil {
			return nil, err
		}
		if meanwhile != nil {
			meanwhile()
			meanwhile = nil
		}
		return []Write{{counter, append(values[0], text...)}}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOvertakenUpdateDecidesAgain(t *testing.T) {
	conn, slack := redistest.Start(t, redistest.Options{}).Conn(), ReplicaWait{Timeout: time.Minute}
	one, other := NewRedis(conn, "test", slack), NewRedis(conn, "test", slack)
	add(t, one, "b", func() { add(t, other, "a", nil) })

	// Now it takes a turn, and stalls in it. The other gateway goes on once the lease is over.
	one.overtakenAt = time.Now()
	add(t, one, "d", func() { add(t, other, "c", nil) })

	if values, err := one.Get([]Key{counter}); err != nil || string(values[0]) != "abcd" {
		t.Fatalf("%q, %v", values, err)
	}
}

// Each update follows the last at once, so it is first tried from memory.
func TestAWrongGuessIsNeverCommitted(t *testing.T) {
	conn, slack := redistest.Start(t, redistest.Options{}).Conn(), ReplicaWait{Timeout: time.Minute}
	one, other := NewRedis(conn, "test", slack), NewRedis(conn, "test", slack)
	inARush := func(text string) {
		one.memory.at, one.overtakenAt = time.Now().Add(time.Hour), time.Time{}
		add(t, one, text, nil)
	}
	add(t, one, "a", nil)
	// The row was written but not read as existing, so it is guessed to be absent.
	inARush("b")
	inARush("c")
	// Now the row is remembered, but out of date.
	add(t, other, "d", nil)
	inARush("e")
	if values, err := one.Get([]Key{counter}); err != nil || string(values[0]) != "abcde" {
		t.Fatalf("%q, %v", values, err)
	}
}
