-- Applies writes, provided that the head is still the one that they were worked out from. Returns 1 if so, else 0.
-- KEYS after the bell: this gateway's last commit, then a table for each command.
-- ARGV after the gateway: the head that it read, the new head, the record for the log, how many records the log keeps,
-- 1 if essential; then for each command its name, a count and that many arguments.
local last_key = KEYS[6]
local base, new, record, kept, essential = ARGV[2], ARGV[3], ARGV[4], ARGV[5], ARGV[6] == '1'

if essential then redis.call('DEL', bell_key) end

-- A commit whose reply was lost comes again. It is not applied twice, but gives WAIT a write to wait for.
if redis.call('GET', last_key) == new then
  redis.call('SET', last_key, new, 'EX', 600)
  return 1
end

local holder = redis.call('GET', turn_key)
if (redis.call('GET', head_key) or '') ~= base or (holder and holder ~= gateway) then return 0 end

-- A command that fails would leave those before it applied, so nothing is written unless all can be.
for k = 2, #KEYS do
  local wanted = k == 2 and 'list' or k > 6 and 'hash'
  local found = wanted and redis.call('TYPE', KEYS[k]).ok
  if wanted and found ~= wanted and found ~= 'none' then
    return redis.error_reply('WRONGTYPE the key ' .. KEYS[k] .. ' is no ' .. wanted)
  end
end

local written = redis.pcall('SET', head_key, new)
if written.err then
  if holder then
    begin_turns()
    pass_turn()
  end
  return written
end
local at = 7
for k = 7, #KEYS do
  local count = tonumber(ARGV[at + 1])
  redis.call(ARGV[at], KEYS[k], unpack(ARGV, at + 2, at + 1 + count))
  at = at + count + 2
end
redis.call('RPUSH', log_key, record)
redis.call('LTRIM', log_key, '-' .. kept, -1)
redis.call('SET', last_key, new, 'EX', 600)
if holder then
  begin_turns()
  pass_turn()
end
return 1
