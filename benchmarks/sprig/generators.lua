-- A pipeline of generators, fed by one that walks a tree recursively.

local ROUNDS = 100
local wrap, yield = coroutine.wrap, coroutine.yield

local function tree(low, high)
  if low >= high then return false end
  local middle = math.floor((low + high) / 2)
  return { left = tree(low, middle), value = middle, right = tree(middle + 1, high) }
end

-- One coroutine for each node, as in the twins, which cannot yield from a nested call.
local function walk(node)
  return wrap(function()
    if node.left then
      for value in walk(node.left) do yield(value) end
    end
    yield(node.value)
    if node.right then
      for value in walk(node.right) do yield(value) end
    end
  end)
end

local function repeated(source, times)
  return wrap(function()
    for value in source do
      for i = 0, times - 1 do yield(value * times + i) end
    end
  end)
end

local function without_multiples(source, divisor)
  return wrap(function()
    for value in source do
      if value % divisor ~= 0 then yield(value) end
    end
  end)
end

local function differences(source)
  return wrap(function()
    local previous = 0
    for value in source do
      yield(value - previous)
      previous = value
    end
  end)
end

local root, checksum = tree(0, 1000), 0
for turn = 0, ROUNDS - 1 do
  for value in differences(without_multiples(repeated(walk(root), 8), 2 + turn % 7)) do
    checksum = (checksum * 31 + value) % 1000003
  end
end
print(checksum)
