-- Tasks under a scheduler, a generator of permutations, and many short coroutines.
local REPEATS = 6

local function run_tasks()
  local queue, work = {}, 0
  for id = 1, 100 do
    queue[id] = coroutine.create(function()
      for step = 1, 10 * id do work = work + coroutine.yield(step) end
    end)
  end
  while #queue > 0 do
    local waiting = {}
    for _, task in ipairs(queue) do
      assert(coroutine.resume(task, #waiting))
      if coroutine.status(task) ~= "dead" then waiting[#waiting + 1] = task end
    end
    queue = waiting
  end
  return work
end

local function permute(items, n)
  if n <= 1 then return coroutine.yield(items) end
  for i = 1, n do
    items[n], items[i] = items[i], items[n]
    permute(items, n - 1)
    items[n], items[i] = items[i], items[n]
  end
end

local function range(limit)
  return coroutine.wrap(function()
    for i = 1, limit do coroutine.yield(i) end
  end)
end

local total = 0
for _ = 1, REPEATS do
  total = total + run_tasks()
  for items in coroutine.wrap(function() permute({ 1, 2, 3, 4, 5, 6, 7, 8 }, 8) end) do
    total = total + items[1]
  end
  for n = 1, 30000 do
    for i in range(n % 6) do total = total + i end
  end
end
print(total)
