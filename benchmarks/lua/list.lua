-- Takeuchi's function on linked lists of 15, 10 and 6 cells.

local REPEATS = 2000

local function countdown(length)
  if length == 0 then return nil end
  return { value = length, next = countdown(length - 1) }
end

local function length(list)
  if not list then return 0 end
  return 1 + length(list.next)
end

local function is_shorter(a, b)
  while a and b do
    a, b = a.next, b.next
  end
  return b ~= nil
end

local function takeuchi(x, y, z)
  if not is_shorter(y, x) then return z end
  return takeuchi(takeuchi(x.next, y, z), takeuchi(y.next, z, x), takeuchi(z.next, x, y))
end

local total = 0
for _ = 1, REPEATS do
  total = total + length(takeuchi(countdown(15), countdown(10), countdown(6)))
end
print(total)
