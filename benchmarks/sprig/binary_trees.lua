-- Builds and drops trees of many sizes while one large tree stays alive.

local REPEATS = 4

-- Two array slots make a smaller and faster table than two named fields.
local function tree(depth)
  if depth == 0 then return { false, false } end
  return { tree(depth - 1), tree(depth - 1) }
end

local function size(node)
  if not node[1] then return 1 end
  return 1 + size(node[1]) + size(node[2])
end

local long_lived = tree(17)
local total = 0
for _ = 1, REPEATS do
  local trees = 1
  for depth = 16, 4, -4 do
    for _ = 1, trees do total = total + size(tree(depth)) end
    trees = trees * 16
  end
end
print(total .. " " .. size(long_lived))
