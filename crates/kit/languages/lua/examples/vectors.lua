-- A class with operators.

local Vector = {}
Vector.__index = Vector

local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end

function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector.__mul(v, factor) return vector(v.x * factor, v.y * factor) end
function Vector:__tostring() return ("(%.2f, %.2f)"):format(self.x, self.y) end
function Vector:length() return math.sqrt(self.x ^ 2 + self.y ^ 2) end

local STEP <const> = 0.001
local position, velocity, gravity = vector(0, 0), vector(10, 20), vector(0, -9.81)
repeat
  velocity = velocity + gravity * STEP
  position = position + velocity * STEP
until position.y < 0
print(("The ball lands at %s, at %.1f m/s."):format(position, velocity:length()))
