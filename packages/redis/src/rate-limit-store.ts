import type { RateLimitStore } from 'firesteel/middleware'
import type { Link } from './link.ts'

// The memory store's method: each window is a list of time, count, time, count, with 21 slots at most.
// A script is atomic, and Redis's clock spares the instances from agreeing on the time.
const TAKE = `
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local limit, length, burst = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local saved = cjson.decode(redis.call('GET', KEYS[1]) or '[[],[]]')

local function recent(slots, span)
  local kept, total = {}, 0
  for at = 1, #slots, 2 do
    if slots[at] + span > now then
      kept[#kept + 1] = math.min(slots[at], now)
      kept[#kept + 1] = slots[at + 1]
      total = total + slots[at + 1]
    end
  end
  return kept, total
end

local function add(slots, span)
  local last, width = #slots - 1, span / 20
  if last > 0 and math.floor(slots[last] / width) == math.floor(now / width) then
    slots[last], slots[last + 1] = now, slots[last + 1] + 1
  else
    slots[last + 2], slots[last + 3] = now, 1
  end
end

local window, used = recent(saved[1], length)
local second, lately = recent(saved[2], 1000)
local pause = 0
if burst > 0 and lately >= burst then pause = second[1] + 1000 - now end
if used >= limit then return {0, 0, math.max(window[1] + length - now, pause)} end
if pause > 0 then return {0, limit - used, pause} end

add(window, length)
if burst > 0 then add(second, 1000) end
redis.call('SET', KEYS[1], cjson.encode({window, second}), 'PX', ARGV[4])
return {1, limit - used - 1, window[1] + length - now}
`

interface WithTake {
  take(key: string, ...rate: number[]): Promise<[allowed: number, remaining: number, reset: number]>
}

export function redisRateLimitStore(link: Link, prefix: string): RateLimitStore {
  link.client.defineCommand('take', { numberOfKeys: 1, lua: TAKE })
  const client = link.client as unknown as WithTake
  return {
    async take(key, { limit, window, burst = 0 }) {
      const life = burst > 0 ? Math.max(window, 1000) : window
      const [allowed, remaining, reset] = await link.run(() =>
        client.take(prefix + key, limit, window, burst, life),
      )
      return { allowed: allowed === 1, remaining, reset }
    },
  }
}
