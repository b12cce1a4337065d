-- Blackman and Vigna's xoshiro256**, seeded as the reference does, so that a seed gives the same numbers.

local random = {}

local a, b, c, d

local function next_bits()
  local scrambled, shifted = b * 5, b << 17
  c, d = c ~ a, d ~ b
  a, b = a ~ d, b ~ c
  c, d = c ~ shifted, d << 45 | d >> 19
  return (scrambled << 7 | scrambled >> 57) * 9
end

function random.randomseed(first, second)
  if not first then
    first, second = floor(time()), random_integer(0, 1 << 48)
  elseif is_float(first) then
    first = first // 1 == first and -2 ^ 63 <= first and first < 2 ^ 63 and floor(first) or float_bits(first, 64)
  end
  a, b, c, d = first, 0xff, second, 0
  for _ = 1, 16 do next_bits() end
  return first, second
end

function random.float() return (next_bits() >> 11) * 0x1p-53 end

function random.between(least, most)
  local bits, span = next_bits(), most - least
  if least > most then argument_error(1, "interval is empty") end
  local mask = span | span >> 1
  mask = mask | mask >> 2
  mask = mask | mask >> 4
  mask = mask | mask >> 8
  mask = mask | mask >> 16
  mask = mask | mask >> 32
  while unsigned_less(span, bits & mask) do bits = next_bits() end
  return least + (bits & mask)
end

function random.up_to(most)
  if most == 0 then return next_bits() end
  return random.between(1, most)
end

random.randomseed()
return random
