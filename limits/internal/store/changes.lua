-- Returns the head and the records of the commits after a revision, as far as the log has them.
-- With a lease it first takes the turn; if that is another's, it joins the queue and returns nothing.
-- ARGV after the gateway: the revision, the lease in ms or 0, 1 if urgent.
local since, lease, urgent = tonumber(ARGV[2]), ARGV[3], ARGV[4] == '1'

if lease ~= '0' then
  begin_turns()
  local holder = redis.call('GET', turn_key) or pass_turn() or gateway
  if holder ~= gateway then
    local now = redis.call('TIME')
    redis.call('ZADD', waiting_key, 'NX', urgent and 0 or now[1] .. string.format('%06d', now[2]), gateway)
    redis.call('PEXPIRE', waiting_key, 10000)
    return {}
  end
  redis.call('SET', turn_key, gateway, 'PX', lease)
end

local head = redis.call('GET', head_key) or ''
local missed = (tonumber(string.match(head, '^(%d+):')) or 0) - since
if missed <= 0 or missed > redis.call('LLEN', log_key) then return {head, {}} end
return {head, redis.call('LRANGE', log_key, -missed, -1)}
