-- Coroutines as iterators, with errors and closing.

local function squares()
  local _ <close> = setmetatable({}, { __close = function() print "no more squares" end })
  for n = 1, math.huge do coroutine.yield(n * n) end
end

-- The loop closes its fourth value, however it ends.
local function each(producer)
  local thread = coroutine.create(producer)
  local function step() return select(2, assert(coroutine.resume(thread))) end
  return step, nil, nil, setmetatable({}, { __close = function() coroutine.close(thread) end })
end

local _, found = pcall(function()
  for square in each(squares) do
    if square % 1000000 == 269696 then error { square = square } end
  end
end)
print(found.square)
