#!/bin/sh
# Writes a state file, a Redis dump and the answers of a release into the folder of its name. 7419a06 stores format 1,
# and 80aa92c format 2; format-3 is the first build with a log. The market is made up.
# Usage: ./write.sh RELEASE PATH-TO-ITS-TESGATE [GATEWAY-PORT REDIS-PORT]
set -eu
release=$1 tesgate=$2 url=http://127.0.0.1:${3:-18471} redis_port=${4:-18472}
here=$(cd "$(dirname "$0")" && pwd) work=$(mktemp -d) gateway= redis=
trap 'kill $gateway $redis 2>/dev/null; rm -rf "$work"' EXIT

start() {
	"$tesgate" serve --listen "${url#http://}" --refdata "$here/market" --clock "$1T11:00:00+01:00" $store 2>"$work/log" &
	gateway=$!
	until grep -q 'listening on' "$work/log"; do kill -0 $gateway; sleep 0.1; done
}
stop() { kill $gateway; wait $gateway; gateway=; }
call() { curl -sS --fail-with-body -o "$work/reply" -X "$1" -d "${3:-}" "$url$2" || { cat "$work/reply"; exit 1; }; }
fesx() { echo "{\"id\":\"$1\",\"account\":\"$2\",\"side\":\"$3\",\"product\":\"FESX\",\"expiry\":\"2027-03\",\"price\":\"5800.5\",\"quantity\":$4}"; }

fill() {
	start 2026-12-11
	call PUT /v1/firm '{"limits":[{"product":"*","max_daily_notional":"1000000000000","currency":"EUR","rates":"CHF=1.07"}]}'
	call PUT /v1/accounts/ACME '{"limits":[{"class":"INDEX_FUTURE","max_daily_quantity":5000000},{"product":"OESX"}]}'
	call PUT /v1/accounts/BOREAS '{"limits":[{"product":"*","max_trade_quantity":3000}]}'
	call POST /v1/trades "$(fesx archived ACME BUY 2000)"
	call POST /v1/trades/archived/confirm
	stop
	start 2026-12-14
	"$tesgate" journal archive 2026-12-11 --out "$work/archive-$1" --url "$url" >/dev/null
	call POST /v1/trades "$(fesx yesterday ACME BUY 2100)"
	if [ "$release" != 7419a06 ]; then
		call POST /v1/trades "$(fesx breach BOREAS BUY 2000)"
		call POST /v1/executions "$(fesx breach BOREAS BUY 4000 | sed 's/}$/,"tes_id":"17"}/')"
		call PUT /v1/trades/breach/tes_id '{"tes_id":"18","reason":"typo"}'
		more='/v1/breaches?day=2026-12-14 /v1/firm?day=2026-12-14'
	fi
	stop
	start 2026-12-15
	call POST /v1/trades "$(fesx open ACME BUY 2000)"
	call POST /v1/trades "$(fesx done BOREAS SELL 2500)"
	call POST /v1/trades/done/confirm '{"tes_id":"4711"}'
	call POST /v1/trades "$(fesx gone ACME SELL 2200)"
	call DELETE /v1/trades/gone
	call POST /v1/trades '{"id":"swiss","account":"ACME","product":"FSMI","expiry":"2027-03","price":"12000","quantity":1000}'
	call POST /v1/trades '{"id":"cross","product":"OESX","expiry":"2027-03","put_call":"CALL","strike":"5800","price":"200.5","quantity":3000,
		"sides":[{"side":"BUY","quantity":3000,"account":"ACME"},{"side":"SELL","quantity":3000,"account":"BOREAS"}]}'
	call POST /v1/overrides "{\"trade\":$(fesx large BOREAS BUY 3001),\"reason\":\"roll\"}"
	call PUT /v1/accounts/BOREAS/stop '{"reason":"margin call"}'
	# Concurrent reservations share commits, and so runs of the journal. They fill several records of a migration.
	for n in $(seq 520); do
		echo "url=$url/v1/trades"; echo "data=$(fesx many-$n ACME BUY $((2000 + n)))"; echo output=/dev/null; [ $n = 520 ] || echo next
	done | curl -sS --no-progress-meter --parallel -K -
	for path in /v1/firm /v1/accounts /v1/overrides /v1/journal/days '/v1/trades?account=BOREAS' '/v1/trades?limit=6' \
		'/v1/trades?limit=2&after=2026-12-15.520' /v1/trades/done /v1/trades/gone '/v1/journal?limit=16' ${more:-}; do
		echo "$path $(curl -sS --fail "$url$path")"
	done | gzip -9n >"$here/$release/$1-answers.txt.gz"
	stop
}

store="--state $work/state.db"
fill file
gzip -9n <"$work/state.db" >"$here/$release/state.db.gz"
[ ! -f "$work/state.db.witness" ] || cp "$work/state.db.witness" "$here/$release/"

redis-server --bind 127.0.0.1 --port "$redis_port" --dir "$work" --save '' >"$work/redis.log" &
redis=$!
until grep -q 'Ready to accept' "$work/redis.log"; do kill -0 $redis; sleep 0.1; done
store="--redis redis://127.0.0.1:$redis_port"
[ "$release" != format-3 ] || store="$store --redis-allow-loss --witness $work/redis.witness"
fill redis
redis-cli -p "$redis_port" save >/dev/null
gzip -9n <"$work/dump.rdb" >"$here/$release/dump.rdb.gz"
