-- Applies writes, provided that the head is still the one that they were worked out from.
-- KEYS: head, turn, this gateway's last commit, then a table for each guess and each command.
-- ARGV: this gateway, the head that it read, the new head, the number of guesses;
-- for each guess a count and that many rows that must not exist; for each command its name, a count and that many arguments.
-- Returns 1 if applied, 0 if not.
local gateway, read, new = ARGV[1], ARGV[2], ARGV[3]

-- A commit whose reply was lost comes again. It is not applied twice, but the SET at the end gives WAIT a write to wait for.
if redis.call('GET', KEYS[3]) ~= new then
  local holder = redis.call('GET', KEYS[2])
  if (redis.call('GET', KEYS[1]) or '') ~= read or (holder and holder ~= gateway) then return 0 end
  local at, commands = 5, 4 + tonumber(ARGV[4])
  for k = 4, commands - 1 do
    local count = tonumber(ARGV[at])
    for _, value in ipairs(redis.call('HMGET', KEYS[k], unpack(ARGV, at + 1, at + count))) do
      if value then return 0 end
    end
    at = at + count + 1
  end
  -- Redis refuses a script for lack of memory only at its first write, so this one comes before any deletion.
  redis.call('SET', KEYS[1], new)
  for k = commands, #KEYS do
    local count = tonumber(ARGV[at + 1])
    redis.call(ARGV[at], KEYS[k], unpack(ARGV, at + 2, at + 1 + count))
    at = at + count + 2
  end
  if holder then redis.call('DEL', KEYS[2]) end
end
redis.call('SET', KEYS[3], new, 'EX', 600)
return 1
