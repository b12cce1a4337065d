-- Takeuchi's function: three nested calls feed a tail call.

local REPEATS = 50

local function tak(x, y, z)
  if y >= x then return z end
  return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y))
end

local total = 0
for _ = 1, REPEATS do
  total = total + tak(24, 16, 8)
end
print(total)
