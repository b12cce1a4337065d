-- Breadth-first search of a graph whose nodes have large, scattered numbers.
local REPEATS = 20
local NODES = 100000

local seed = 42
local function random_below(bound)
  seed = seed * 16807 % 2147483647
  return seed % bound
end

local ids = {}
for i = 1, NODES do ids[i] = random_below(2147483647) end

local function random_id() return ids[1 + random_below(NODES)] end

local edges = {}
for i = 1, NODES do edges[ids[i]] = { random_id(), random_id(), random_id(), random_id() } end

-- The sum of the distances to all that can be reached.
local function search(start)
  local distances, queue = { [start] = 0 }, { start }
  local head, tail, sum = 1, 1, 0
  while head <= tail do
    local node = queue[head]
    local distance, neighbours = distances[node], edges[node]
    for i = 1, #neighbours do
      if not distances[neighbours[i]] then
        distances[neighbours[i]] = distance + 1
        tail = tail + 1
        queue[tail] = neighbours[i]
      end
    end
    head, sum = head + 1, sum + distance
  end
  return sum
end

local total = 0
for _ = 1, REPEATS do total = total + search(random_id()) end
print(total)
