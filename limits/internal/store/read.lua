-- Reads rows of several tables at one moment.
-- KEYS: head, turn, next, then the tables.
-- ARGV: the claimant or '', how long a turn lasts in ms, then for each table a count and that many names.
-- Returns the head and a list of values for each table, or nothing while it is another gateway's turn.
local claimant, lease = ARGV[1], ARGV[2]
if claimant ~= '' then
  local holder, waiting = redis.call('GET', KEYS[2]), redis.call('GET', KEYS[3])
  if holder ~= claimant then
    if holder or (waiting and waiting ~= claimant) then
      if not waiting then redis.call('SET', KEYS[3], claimant, 'PX', lease) end
      return {}
    end
    redis.call('DEL', KEYS[3])
  end
  redis.call('SET', KEYS[2], claimant, 'PX', lease)
end

local reply, at = {redis.call('GET', KEYS[1]) or ''}, 3
for k = 4, #KEYS do
  local count = tonumber(ARGV[at])
  reply[k - 2] = redis.call('HMGET', KEYS[k], unpack(ARGV, at + 1, at + count))
  at = at + count + 1
end
return reply
