-- Hit tests on 1,000 shapes of six classes in random order. Two classes hold other shapes.

local REPEATS = 2500

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Circle = class()
function Circle:contains(x, y) return x * x + y * y <= self.radius * self.radius end
function Circle:extent() return self.radius end

local Rectangle = class()
function Rectangle:contains(x, y)
  return x >= 0 and x < self.width and y >= 0 and y < self.height
end
function Rectangle:extent() return self.width + self.height end

local Triangle = class()
function Triangle:contains(x, y) return x >= 0 and y >= 0 and x + y < self.side end
function Triangle:extent() return self.side end

local Band = class()
function Band:contains(_, y) return y >= 0 and y < self.height end
function Band:extent() return 100 end

local Shifted = class()
function Shifted:contains(x, y) return self.shape:contains(x - self.offset, y + self.offset) end
function Shifted:extent() return self.shape:extent() + self.offset end

local Union = class()
function Union:contains(x, y) return self.first:contains(x, y) or self.second:contains(x, y) end
function Union:extent() return self.first:extent() + self.second:extent() end

local function random_shape()
  local kind = random(6)
  local size = 10 + random(40)
  if kind == 0 then return setmetatable({ radius = size }, Circle) end
  if kind == 1 then return setmetatable({ width = size, height = 60 - size }, Rectangle) end
  if kind == 2 then return setmetatable({ side = size }, Triangle) end
  if kind == 3 then return setmetatable({ height = size }, Band) end
  if kind == 4 then return setmetatable({ offset = size, shape = random_shape() }, Shifted) end
  return setmetatable({ first = random_shape(), second = random_shape() }, Union)
end

local shapes = {}
for i = 1, 1000 do shapes[i] = random_shape() end
local hits, extents = 0, 0
for _ = 1, REPEATS do
  local x = random(80) - 20
  local y = random(80) - 20
  for i = 1, #shapes do
    local shape = shapes[i]
    if shape:contains(x, y) then
      hits = hits + 1
      extents = extents + shape:extent()
    end
  end
end
print(hits .. " " .. extents)
