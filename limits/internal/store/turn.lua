-- The start of both scripts.
-- KEYS: head, log of commits, whose turn it is, the gateways that wait for theirs, this gateway's bell.
-- ARGV: this gateway.
local head_key, log_key, turn_key, waiting_key, bell_key = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]
local gateway = ARGV[1]

-- Turns need not outlive Redis, so they are kept from its replicas and from its file, which spares a sync to disk.
-- Redis refuses a script for lack of memory only at its first write, and never a deletion: so one comes first.
local function begin_turns()
  redis.set_repl(redis.REPL_NONE)
  redis.call('DEL', bell_key)
end

-- A gateway that has died while it waited holds up the others for one short lease.
local function pass_turn()
  local first = redis.call('ZPOPMIN', waiting_key)[1]
  if not first then
    redis.call('DEL', turn_key)
    return nil
  end
  redis.call('SET', turn_key, first, 'PX', 250)
  if first ~= gateway then
    local bell = string.sub(bell_key, 1, -#gateway - 1) .. first
    redis.call('RPUSH', bell, 1)
    redis.call('PEXPIRE', bell, 1000)
  end
  return first
end

