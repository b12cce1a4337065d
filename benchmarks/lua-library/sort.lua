-- Sorts numbers, strings and records with table.sort.
local REPEATS = 8

local seed = 11
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local function by_age_then_name(a, b)
  if a.age ~= b.age then return a.age < b.age end
  return a.name < b.name
end

local checksum = 0
for _ = 1, REPEATS do
  local numbers, names, people = {}, {}, {}
  for i = 1, 50000 do numbers[i] = random(1000000) end
  for i = 1, 15000 do
    names[i] = "user" .. random(1000000)
    people[i] = { name = names[i], age = random(90) }
  end
  table.sort(numbers)
  table.sort(names)
  table.sort(people, by_age_then_name)
  for i = 1, #names, 100 do
    checksum = (checksum * 31 + numbers[i] + names[i]:byte(-1) + people[i].age) % 1000003
  end
  table.sort(numbers, function(a, b) return a > b end)
  checksum = checksum + numbers[1]
end
print(checksum)
