-- Counts, copies, merges and compares tables with pairs.
local REPEATS = 150

local function copy(value)
  if type(value) ~= "table" then return value end
  local result = {}
  for key, inner in pairs(value) do result[key] = copy(inner) end
  return result
end

local function size(value)
  if type(value) ~= "table" then return 1 end
  local total = 0
  for _, inner in pairs(value) do total = total + size(inner) end
  return total
end

local function is_same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return a == b end
  for key, inner in pairs(a) do
    if not is_same(inner, b[key]) then return false end
  end
  return true
end

local stock, prices = {}, {}
for i = 1, 500 do
  stock["part" .. i] = { count = i, place = { shelf = i % 7, row = i % 3 }, sizes = { 1, 2, i } }
end
for i = 1, 10000 do prices[i * 37] = i % 100 end

local total = 0
for round = 1, REPEATS do
  local other = copy(stock)
  other["part" .. round].place.row = 1
  total = total + size(other) + (is_same(stock, other) and 1 or 0)
  local kept = {}
  for key, price in pairs(prices) do
    if price < 30 then kept[key] = price end
  end
  for key, price in pairs(kept) do
    total = total + price
    kept[key] = nil
  end
  assert(next(kept) == nil)
end
print(total)
