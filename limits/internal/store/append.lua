-- Appends a record if the head is still the one that it follows, and hands the turn on. Returns 1 if so, else 0.
local head_key, log_key, turn_key, hold_key, header_key, old_head_key = unpack(KEYS)
local gateway, before, after, id, record, essential, header_row, header = unpack(ARGV)

-- Redis refuses a script for lack of memory only at its first write, and never a deletion.
if essential == '1' then redis.call('DEL', turn_key) end

if (redis.call('GET', head_key) or '') ~= before then
  -- A record whose reply was lost comes again.
  local found = redis.call('XRANGE', log_key, id, id)[1]
  if not found or found[2][2] ~= record then return 0 end
elseif essential ~= '1' and (redis.call('GET', hold_key) or gateway) ~= gateway then
  return 0
elseif record ~= '' then
  redis.call('XADD', log_key, id, 'r', record)
  redis.call('SET', head_key, after)
  if before == '' and redis.call('HSETNX', header_key, header_row, header) == 1 then
    redis.call('SET', old_head_key, header)
  end
end

-- These writes also give WAIT something to wait for where nothing was appended.
redis.call('DEL', turn_key, hold_key)
redis.call('RPUSH', turn_key, 1)
return 1
