-- Top-down merge sort of 20,000 random integers.

local REPEATS = 100

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local LENGTH = 20000

-- Both arrays hold the same items from `low` up to but not including `high`.
-- Leaves them sorted in `target`.
local function sort(source, target, low, high)
  if high - low <= 1 then return end
  local middle = (low + high) // 2
  sort(target, source, low, middle)
  sort(target, source, middle, high)
  local left, right = low, middle
  for i = low, high - 1 do
    if right == high or (left < middle and source[left] <= source[right]) then
      target[i] = source[left]
      left = left + 1
    else
      target[i] = source[right]
      right = right + 1
    end
  end
end

local items, scratch = {}, {}
local checksum = 0
for _ = 1, REPEATS do
  for i = 1, LENGTH do
    local item = random(1000000)
    items[i], scratch[i] = item, item
  end
  sort(scratch, items, 1, LENGTH + 1)
  for i = 1, LENGTH do checksum = (checksum * 31 + items[i]) % 1000003 end
end
print(checksum)
