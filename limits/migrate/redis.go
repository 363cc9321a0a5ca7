package migrate

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/redis/go-redis/v9"

	"github.com/tesgate/tesgate/limits/internal/store"
)

// Redis has a hash for each table. Its log is written beside them, so the tables are locked first and dropped last.
type Redis struct {
	Client redis.UniversalClient
	Prefix string
}

var background = context.Background()

func (r Redis) key(table string) string { return store.KeyPrefix(r.Prefix) + table }

// Table serves as Tables.
func (r Redis) Table(name string) (map[string][]byte, error) {
	const rowsPerTrip = 200
	rows := map[string][]byte{}
	for cursor := uint64(0); ; {
		page, next, err := r.Client.HScan(background, r.key(name), cursor, "", rowsPerTrip).Result()
		for row := range slices.Chunk(page, 2) {
			rows[row[0]] = []byte(row[1])
		}
		if err != nil || next == 0 {
			return rows, err
		}
		cursor = next
	}
}

// Lock makes older gateways refuse the store. Moving their head fails the commit that one may be working out.
func (r Redis) Lock() error {
	const source = `
local header = redis.call('HGET', KEYS[1], ARGV[1])
local locked, changed = string.gsub(header, '^{"format":([12])', '{"format":3,"from":%1')
if changed == 1 then
  redis.call('HSET', KEYS[1], ARGV[1], locked)
  redis.call('SET', KEYS[2], ARGV[2])
end
return 1`
	keys := []string{r.key(store.HeaderTable), r.key("head")}
	return r.Client.Eval(background, source, keys, store.HeaderRow, store.Header).Err()
}

// Drop frees the memory of tables whose content is in the log. Those that name the others go last,
// so it can be repeated if it is cut off.
func (r Redis) Drop() error {
	days, noDays := r.Table("days")
	versions, noVersions := r.Table("versions")
	if err := cmp.Or(noDays, noVersions); err != nil {
		return err
	}
	var keys []string
	for day := range days {
		for _, table := range []string{"journal", "overrides", "use", "used", "open", "unconfirmed", "breaches"} {
			keys = append(keys, r.key(table+":"+day))
		}
	}
	for _, row := range versions {
		var version struct{ SHA256 string }
		_ = json.Unmarshal(row, &version)
		keys = append(keys, r.key("refdata:"+version.SHA256))
	}
	for _, table := range []string{"accounts", "trades", "tes", "recent", "log", "days", "versions"} {
		keys = append(keys, r.key(table))
	}
	pipe := r.Client.Pipeline()
	pipe.Unlink(background, keys...)
	pipe.HDel(background, r.key(store.HeaderTable), "profile", "positions")
	pipe.HSet(background, r.key(store.HeaderTable), store.HeaderRow, store.Header)
	_, err := pipe.Exec(background)
	return err
}
