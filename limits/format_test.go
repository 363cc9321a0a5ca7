package limits_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/tesgate/tesgate/internal/testkit/redistest"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const fixture = "testdata/format-1.json"

// tables are the rows of a store, by table and name.
type tables map[string]map[string]string

func (all tables) inFile(d *desk) limits.Options {
	o := onFile(d.t)
	db, err := bolt.Open(o.File, 0o600, nil)
	d.must(err)
	defer db.Close()
	d.must(db.Update(func(tx *bolt.Tx) error {
		for table, rows := range all {
			bucket, err := tx.CreateBucket([]byte(table))
			d.must(err)
			for name, value := range rows {
				d.must(bucket.Put([]byte(name), []byte(value)))
			}
		}
		return nil
	}))
	return o
}

func (all tables) inRedis(d *desk) limits.Options {
	o := onRedis(d.t, redistest.Start(d.t, redistest.Options{}).Conn())
	for table, rows := range all {
		d.must(o.Redis.HSet(d.t.Context(), o.Prefix+":{limits}:"+table, rows).Err())
	}
	return o
}

func TestFormat1(t *testing.T) {
	t.Parallel()
	d := &desk{t: t}
	text, err := os.ReadFile(fixture)
	d.must(err)
	for _, fill := range []func(tables, *desk) limits.Options{tables.inFile, tables.inRedis} {
		var all tables
		d.must(json.Unmarshal(text, &all))
		checkFixture(open(t, fill(all, d)))

		all["firm"]["header"] = `{"format":4}`
		if _, err := limits.Open(fill(all, d)); err == nil || !strings.Contains(err.Error(), "it has format 4") {
			t.Errorf("a newer format: %v", err)
		}
	}
}

func checkFixture(d *desk) {
	d.equal(d.used("A"), "EVAR 200000/0 600000000/0, FESX 10/20 580000/1160000")
	d.equal(d.account("").Limits[0].Used.SoldNotional, 1160000)
	d.equal(d.state("done"), trade.Confirmed)
	d.equal(len(d.search(limits.Query{})), 10)
	stillOpen, _, err := d.book.OpenReservations(d.call, limits.OpenQuery{})
	d.must(err)
	d.equal([]string{stillOpen[0].ID, stillOpen[1].ID}, "[open vega]")
	d.look(block("large", "B", "BUY", 2), trade.AccountStopped, trade.Overridden)
	d.look(`{"account":"A",`+outright("EVAR", "3061", 1)+`}`, trade.PriceCollarExceeded, trade.PositionLimit)
	d.reserve(block("open", "A", "BUY", 10))
	d.ok(d.book.ReleaseWith(d.call, "open", plainly))
	d.equal(d.used(""), "EVAR 200000/0 600000000/0, FESX 0/20 0/1160000")
	content, err := d.book.Refdata("v1")
	d.must(err)
	d.equal(string(content), "zip")
}

// One flipped bit turns the 3 into a 1, a 2 or a 7. A migration would put an empty store in the file's place.
func TestALogUnderAnotherHeaderIsDamagedAndLeftAlone(t *testing.T) {
	d := open(t, onFile(t))
	d.set("A", `{"product":"*"}`)
	d.must(d.book.Close())
	content, err := os.ReadFile(d.options.File)
	d.must(err)
	for _, format := range []string{"1", "2", "7"} {
		flipped := strings.ReplaceAll(string(content), `{"format":3}`, `{"format":`+format+`}`)
		d.must(os.WriteFile(d.options.File, []byte(flipped), 0o600))
		d.refused(limits.ErrDamaged)(limits.Open(d.options))
		after, err := os.ReadFile(d.options.File)
		d.must(err)
		d.equal(string(after) == flipped, true)
	}
}

func TestStateFileIsNotShared(t *testing.T) {
	t.Parallel()
	o := onFile(t)
	open(t, o)
	if _, err := limits.Open(o); err == nil || !strings.Contains(err.Error(), "in use by another gateway") {
		t.Errorf("a second open: %v", err)
	}
}

func TestOtherFileIsLeftAlone(t *testing.T) {
	d, o, content := &desk{t: t}, onFile(t), strings.Repeat("account,product\n", 1000)
	d.must(os.WriteFile(o.File, []byte(content), 0o600))
	_, err := limits.Open(o)
	after, _ := os.ReadFile(o.File)
	d.equal([]bool{err != nil, string(after) == content}, "[true true]")
}
