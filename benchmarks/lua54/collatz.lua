-- Finds the longest Collatz sequence that starts at or below 100,000. No term reaches 2^31.

local REPEATS = 9

local function steps(n)
  local count = 0
  while n ~= 1 do
    if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
    count = count + 1
  end
  return count
end

local total, longest = 0, 0
for _ = 1, REPEATS do
  for start = 1, 100000 do
    local count = steps(start)
    total = total + count
    if count > longest then longest = count end
  end
end
print(total .. " " .. longest)
