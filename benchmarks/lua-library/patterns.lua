-- Reads a web server's log with find, match, gmatch and gsub.
local REPEATS = 12

local seed = 7
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local verbs = { "GET", "GET", "POST", "PUT" }
local words = { "index", "users", "search", "static", "orders", "Report_2", "a%20b" }
local lines = {}
for i = 1, 5000 do
  lines[i] = string.format('  10.%d.%d.%d [%02d/03/2024 %02d:%02d] "%s /%s/%s?id=%d&tag=%s" %d (took (about) %d ms) ',
    random(9), random(250), random(250), random(28), random(23), random(59), verbs[random(4)],
    words[random(7)], words[random(7)], random(9999), words[random(7)], 100 * random(5), random(900))
end

local function from_hex(digits) return string.char(tonumber(digits, 16)) end
local entities = { ["&"] = "&amp;", ['"'] = "&quot;" }

local failures, letters, parameters, length = 0, 0, 0, 0
for _ = 1, REPEATS do
  for _, raw in ipairs(lines) do
    local line = raw:match("^%s*(.-)%s*$")
    local verb, path, query, status = line:match('"(%u+) ([^?]*)%?([^"]*)" (%d+)')
    if verb ~= "GET" and tonumber(status) >= 400 then failures = failures + 1 end
    for word in path:gmatch("%a+") do letters = letters + #word end
    for key, value in query:gmatch("(%w+)=([^&]+)") do
      parameters = parameters + #key + #value:gsub("%%(%x%x)", from_hex)
    end
    local first, last = line:find("%b()")
    local page = line:gsub("(%d+)/(%d+)/(%d+)", "%3-%2-%1"):gsub('[&"]', entities)
    length = length + #page + last - first + line:find("took", 1, true)
  end
end
print(failures, letters, parameters, length)
