-- Two recursive functions behind one memoising wrapper.
local REPEATS = 12

local function memoise(f)
  local known = {}
  return function(key)
    local result = known[key]
    if not result then
      result = f(key)
      known[key] = result
    end
    return result
  end
end

local function longest_collatz(limit)
  local steps
  steps = memoise(function(n)
    if n == 1 then return 0 end
    if n % 2 == 0 then return 1 + steps(n / 2) end
    return 1 + steps(3 * n + 1)
  end)
  local most = 0
  for n = 1, limit do most = math.max(most, steps(n)) end
  return most
end

-- The key holds two numbers: how much is left, and the largest part that may be used.
local function partitions(total)
  local ways
  ways = memoise(function(key)
    local left, largest = math.floor(key / 1000), key % 1000
    if left == 0 then return 1 end
    if largest == 0 then return 0 end
    if largest > left then return ways(left * 1000 + left) end
    return (ways(key - 1) + ways(key - largest * 1000)) % 1000003
  end)
  return ways(total * 1000 + total)
end

local total = 0
for round = 1, REPEATS do
  total = total + longest_collatz(100000 + round) + partitions(600 + round)
end
print(total)
