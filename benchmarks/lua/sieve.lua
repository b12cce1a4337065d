-- Counts the 669 primes up to 5,000 with the sieve of Eratosthenes.

local REPEATS = 20000

local new_table = jit and require("table.new") or function() return {} end

local function count_primes(limit)
  local is_prime = new_table(limit, 0)
  for n = 1, limit do is_prime[n] = true end
  local count = 0
  for n = 2, limit do
    if is_prime[n] then
      count = count + 1
      for multiple = n + n, limit, n do is_prime[multiple] = false end
    end
  end
  return count
end

local total = 0
for _ = 1, REPEATS do
  total = total + count_primes(5000)
end
print(total)
