package store

import (
	"testing"
	"time"

	"github.com/tesgate/tesgate/internal/redistest"
)

var counter = Key{"table", "counter"}

// add appends to the row, and calls meanwhile between its first read and its commit.
func add(t *testing.T, r *Redis, text string, meanwhile func()) {
	t.Helper()
	err := r.Update(func(get Get) ([]Write, error) {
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
