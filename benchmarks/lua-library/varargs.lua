-- Passes several arguments and results through wrappers, with select, pack and unpack.
local REPEATS = 600000
local unpack = table.unpack or unpack
local pack = table.pack or function(...) return { n = select("#", ...), ... } end

local function sum(...)
  local total = 0
  for i = 1, select("#", ...) do total = total + select(i, ...) end
  return total
end

local function map(f, first, ...)
  if first ~= nil then return f(first), map(f, ...) end
end

local function partial(f, ...)
  local fixed = pack(...)
  return function(last) return f(last, unpack(fixed, 1, fixed.n)) end
end

local function counted(f)
  local calls = 0
  return function(...)
    calls = calls + 1
    return calls, f(...)
  end
end

local function double(x) return 2 * x end
local counted_sum = counted(sum)

local total = 0
for i = 1, REPEATS do
  local calls, result = counted_sum(map(double, i, 2, 3, i % 5))
  local list = { map(double, calls, result) }
  total = (total + partial(sum, unpack(list))(1) + math.max(unpack(list))) % 1000003
end
print(total)
