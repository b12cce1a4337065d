-- Random inserts, removals and look-ups in one long-lived treap of some 40,000 nodes.

local REPEATS = 100

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local function insert(node, key, priority)
  if not node then return { key = key, priority = priority, left = false, right = false } end
  if key < node.key then
    local child = insert(node.left, key, priority)
    if child.priority > node.priority then
      node.left, child.right = child.right, node
      return child
    end
    node.left = child
  elseif key > node.key then
    local child = insert(node.right, key, priority)
    if child.priority > node.priority then
      node.right, child.left = child.left, node
      return child
    end
    node.right = child
  end
  return node
end

local function join(low, high)
  if not low then return high end
  if not high then return low end
  if low.priority > high.priority then
    low.right = join(low.right, high)
    return low
  end
  high.left = join(low, high.left)
  return high
end

local function remove(node, key)
  if not node then return false end
  if key < node.key then
    node.left = remove(node.left, key)
  elseif key > node.key then
    node.right = remove(node.right, key)
  else
    return join(node.left, node.right)
  end
  return node
end

local function contains(node, key)
  while node and key ~= node.key do
    if key < node.key then node = node.left else node = node.right end
  end
  return node ~= false
end

local function size(node)
  if not node then return 0 end
  return size(node.left) + 1 + size(node.right)
end

local root, hits = false, 0
for _ = 1, REPEATS * 1000 do
  local key = random(100000)
  root = insert(root, key, random(1000000))
  root = remove(root, random(100000))
  if contains(root, random(100000)) then hits = hits + 1 end
end
print(hits .. " " .. size(root))
