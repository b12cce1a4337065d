-- Double recursion with almost no work between the calls.

local REPEATS = 40

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local total = 0
for _ = 1, REPEATS do
  total = total + fib(30)
end
print(total)
