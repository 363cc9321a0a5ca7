package wire

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestAppendTimeIsRFC3339(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 20000 {
		at := time.Unix(random.Int64N(3e11)>>random.IntN(20)-1e6, 0).In(time.FixedZone("", (random.IntN(40)-12)*1800))
		if got, want := string(appendTime(nil, at)), at.Format(time.RFC3339); got != want {
			t.Fatalf("%s, want %s", got, want)
		}
	}
}
