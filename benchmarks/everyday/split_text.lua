-- Builds lines of comma-separated fields, joins them, and takes the text apart again.
local REPEATS = 30

local seed = 42
local function random_below(bound)
  seed = seed * 16807 % 2147483647
  return seed % bound
end

local function random_word()
  local letters = {}
  for i = 1, 2 + random_below(8) do letters[i] = string.char(97 + random_below(26)) end
  return table.concat(letters)
end

local names = {}
for i = 1, 100 do names[i] = random_word() end

local function make_report(line_count)
  local lines = {}
  for i = 1, line_count do
    local name, amount = names[1 + random_below(100)], random_below(100000)
    lines[i] = i .. "," .. name .. "," .. amount .. "\n"
  end
  return table.concat(lines)
end

local function split(text, separator)
  local parts, start = {}, 1
  while start <= #text do
    local at = text:find(separator, start, true) or #text + 1
    parts[#parts + 1] = text:sub(start, at - 1)
    start = at + 1
  end
  return parts
end

local function check_sum(report)
  local sum = 0
  for _, line in ipairs(split(report, "\n")) do
    local fields = split(line, ",")
    sum = sum + #fields[2] + tonumber(fields[3])
  end
  return sum
end

local total = 0
for _ = 1, REPEATS do total = (total + check_sum(make_report(30000))) % 1000003 end
print(total)
