-- A wrk script that checks the status and the body of every reply.
local requests, turn, expected_status, expected_text = {}, 0
wrong, example = 0, ""

function init(args)
  local method, body, cookie, addresses = args[1], args[2], args[3], tonumber(args[4])
  expected_status, expected_text = tonumber(args[5]), args[6]
  for index = 1, math.max(addresses, 1) do
    local headers = {}
    if body ~= "" then headers["Content-Type"] = "application/json" end
    if cookie ~= "" then headers["Cookie"] = cookie end
    if addresses > 0 then
      headers["X-Forwarded-For"] = string.format("10.0.%d.%d", math.floor(index / 256), index % 256)
    end
    requests[index] = wrk.format(method, nil, headers, body ~= "" and body or nil)
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function response(status, _, body)
  if status ~= expected_status or not body:find(expected_text, 1, true) then
    wrong, example = wrong + 1, status .. " " .. body:sub(1, 300)
  end
end

local only
function setup(thread) only = thread end

function done(summary, latency)
  local lost = summary.errors.connect + summary.errors.read + summary.errors.write + summary.errors.timeout
  print(string.format("checked %d %d %d %s", summary.requests, latency:percentile(99), only:get("wrong") + lost, only:get("example")))
end
