-- Applies writes, provided that the head is still the one that they were worked out from.
-- KEYS: head, turn, this gateway's last commit, then a table for each command.
-- ARGV: this gateway, the head that it read, the new head, then for each command its name, a count and that many arguments.
-- Returns 1 if applied, 0 if not.
local gateway, read, new = ARGV[1], ARGV[2], ARGV[3]

-- A commit whose reply was lost comes again. It is not applied twice, but the SET at the end gives WAIT a write to wait for.
if redis.call('GET', KEYS[3]) ~= new then
  local holder = redis.call('GET', KEYS[2])
  if (redis.call('GET', KEYS[1]) or '') ~= read or (holder and holder ~= gateway) then return 0 end
  -- Redis refuses a script for lack of memory only at its first write, so this one comes before any deletion.
  redis.call('SET', KEYS[1], new)
  local at = 4
  for k = 4, #KEYS do
    local count = tonumber(ARGV[at + 1])
    redis.call(ARGV[at], KEYS[k], unpack(ARGV, at + 2, at + 1 + count))
    at = at + count + 2
  end
  if holder then redis.call('DEL', KEYS[2]) end
end
redis.call('SET', KEYS[3], new, 'EX', 600)
return 1
