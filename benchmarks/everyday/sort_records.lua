-- Sorts records by a name, with a merge sort that is given its comparison.
local REPEATS = 20
local COUNT = 50000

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

local function merge_sort(items, spare, first, last, before)
  if last > first then
    local middle = math.floor((first + last + 1) / 2)
    merge_sort(items, spare, first, middle - 1, before)
    merge_sort(items, spare, middle, last, before)
    for i = first, middle - 1 do spare[i] = items[i] end
    local left, right, to = first, middle, first
    while left < middle do
      if right <= last and before(items[right], spare[left]) then
        items[to], right = items[right], right + 1
      else
        items[to], left = spare[left], left + 1
      end
      to = to + 1
    end
  end
end

local people = {}
for i = 1, COUNT do people[i] = { name = random_word(), age = random_below(100) } end

local function sorted_check_sum()
  local items, spare, sum = {}, {}, 0
  for i = 1, COUNT do items[i], spare[i] = people[i], false end
  merge_sort(items, spare, 1, COUNT, function(a, b) return a.name < b.name end)
  for i = 1, COUNT do sum = (sum * 31 + items[i].age) % 1000003 end
  return sum
end

local total = 0
for _ = 1, REPEATS do total = total + sorted_check_sum() end
print(total)
