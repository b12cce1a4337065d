-- Validates records under pcall and xpcall. A fifth of them raise an error of some kind.
local REPEATS = 1000000

local function require_positive(number)
  if number <= 0 then error("not positive") end
  return number
end

local function total_of(order)
  if order.count > 92 then error({ code = order.count }) end
  return require_positive(order.count) * order.item.price
end

local function describe(problem)
  return type(problem) == "table" and problem.code or 1
end

local item = { price = 3 }
local sum, failures = 0, 0
for i = 1, REPEATS do
  local order = { count = i * 7 % 100 - 3, item = i % 10 ~= 0 and item or nil }
  local ok, result
  if i % 4 == 0 then ok, result = xpcall(total_of, describe, order) else ok, result = pcall(total_of, order) end
  if ok then sum = sum + result else failures = failures + 1 end
end
print(sum, failures)
