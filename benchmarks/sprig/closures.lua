-- Makes closures, composes them, and passes them to map, filter and fold.

local ROUNDS = 12000

local function mapped(items, change)
  local result = {}
  for i = 1, #items do result[i] = change(items[i]) end
  return result
end

local function filtered(items, wanted)
  local result, count = {}, 0
  for i = 1, #items do
    local item = items[i]
    if wanted(item) then
      count = count + 1
      result[count] = item
    end
  end
  return result
end

local function folded(items, state, step)
  for i = 1, #items do state = step(state, items[i]) end
  return state
end

local function compose(first, second)
  return function(x) return second(first(x)) end
end

local function affine(factor, offset)
  return function(x) return (x * factor + offset) % 10007 end
end

local function running_total()
  local total = 0
  return function(x)
    total = total + x
    return total
  end
end

local numbers = {}
for i = 1, 500 do numbers[i] = i - 1 end
local checksum = 0
for turn = 0, ROUNDS - 1 do
  local divisor = 2 + turn % 5
  local changed = mapped(numbers, compose(affine(3, turn), affine(divisor, 1)))
  local kept = filtered(changed, function(x) return x % divisor ~= 0 end)
  local totals = mapped(kept, running_total())
  checksum = folded(totals, checksum, function(state, x) return (state * 31 + x) % 1000003 end)
end
print(checksum)
