-- Arguments: the number of licenses, and how many requests to prepare. Request i is for the
-- license i * 7919, so that one pass meets every license once, in no order that a database likes.
local requests, count, sent = {}, 0, 0

function init(args)
  local licenses = tonumber(args[1])
  count = tonumber(args[2])
  for i = 0, count - 1 do
    local n = i * 7919 % licenses
    local body = string.format(
      '{"licenseKey":"FORMS-0000-0000-%04d-%04d","domain":"site%d.customer%d.com","product":"acme-forms-pro"}',
      math.floor(n / 10000), n % 10000, math.floor(i / licenses) % 2, n)
    requests[i] = wrk.format("POST", "/v1/licenses/validate", { ["Content-Type"] = "application/json" }, body)
  end
end

function request()
  sent = sent + 1
  return requests[sent % count]
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format("requests=%d microseconds=%d p99=%d errors=%d\n",
    summary.requests, summary.duration, latency:percentile(99), e.connect + e.read + e.write + e.status + e.timeout))
end
