-- A star and five planets attract each other. Prints the energy before and after.

local STEPS = 1000000
local sqrt = math.sqrt

local function new_body(mass, x, y, z, vx, vy, vz)
  return { mass = mass, x = x, y = y, z = z, vx = vx, vy = vy, vz = vz }
end

local function advance(bodies, dt)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz = b.x - a.x, b.y - a.y, b.z - a.z
      local square = dx * dx + dy * dy + dz * dz
      local pull = dt / (square * sqrt(square))
      local on_a, on_b = b.mass * pull, a.mass * pull
      a.vx, a.vy, a.vz = a.vx + dx * on_a, a.vy + dy * on_a, a.vz + dz * on_a
      b.vx, b.vy, b.vz = b.vx - dx * on_b, b.vy - dy * on_b, b.vz - dz * on_b
    end
  end
  for i = 1, count do
    local body = bodies[i]
    body.x, body.y, body.z = body.x + body.vx * dt, body.y + body.vy * dt, body.z + body.vz * dt
  end
end

local function energy(bodies)
  local total = 0
  for i = 1, #bodies do
    local a = bodies[i]
    total = total + 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy, dz = b.x - a.x, b.y - a.y, b.z - a.z
      total = total - a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz)
    end
  end
  return total
end

local bodies, radius = { new_body(1, 0, 0, 0, 0, 0, 0) }, 1
for i = 1, 5 do
  local speed = 1 / sqrt(radius)
  bodies[i + 1] = new_body(0.0001 * i, radius, 0, 0.01 * i, 0, speed, 0.02 * speed)
  radius = radius * 1.9
end
print(math.floor(energy(bodies) * 1e12))
for _ = 1, STEPS do advance(bodies, 0.001) end
print(math.floor(energy(bodies) * 1e12))
