-- Heat spreads over a square plate, whose temperatures are one array of floats.
local REPEATS = 5000
local SIDE = 200

local function make_plate()
  local plate = {}
  for at = 1, SIDE * SIDE do plate[at] = 0.0 end
  for x = 0, SIDE - 1 do plate[x + 1] = 50.0 + x % 50 end
  return plate
end

local function spread(from, to)
  for y = 1, SIDE - 2 do
    for at = y * SIDE + 2, y * SIDE + SIDE - 1 do
      to[at] = 0.25 * (from[at - 1] + from[at + 1] + from[at - SIDE] + from[at + SIDE])
    end
  end
end

local function heat(plate)
  local sum = 0.0
  for at = 1, #plate do sum = sum + plate[at] end
  return sum
end

local from, to = make_plate(), make_plate()
for _ = 1, REPEATS do
  spread(from, to)
  from, to = to, from
end
print(math.floor(heat(from)))
