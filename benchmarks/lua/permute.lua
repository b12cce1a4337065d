-- Visits the permutations of 6 elements by recursive swapping, and counts the 8,660 calls.

local REPEATS = 5000

local Permuter = {}
Permuter.__index = Permuter

function Permuter.new(size)
  local items = {}
  for i = 1, size do items[i] = 0 end
  return setmetatable({ items = items, calls = 0 }, Permuter)
end

function Permuter:swap(i, j)
  local items = self.items
  items[i], items[j] = items[j], items[i]
end

function Permuter:permute(size)
  self.calls = self.calls + 1
  if size > 0 then
    self:permute(size - 1)
    for i = size, 1, -1 do
      self:swap(size, i)
      self:permute(size - 1)
      self:swap(size, i)
    end
  end
end

local total = 0
for _ = 1, REPEATS do
  local walk = Permuter.new(6)
  walk:permute(6)
  total = total + walk.calls
end
print(total)
