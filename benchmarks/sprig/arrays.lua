-- Loops over arrays: a sieve, a heap sort and a product of matrices.

local REPEATS = 8

local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local new_table = jit and require("table.new") or function() return {} end

local function count_primes(limit)
  local is_prime, count = new_table(limit, 0), 0
  for n = 1, limit do is_prime[n] = true end
  for n = 2, limit - 1 do
    if is_prime[n] then
      count = count + 1
      for multiple = n * n, limit - 1, n do is_prime[multiple] = false end
    end
  end
  return count
end

local function sift(items, parent, size)
  local item = items[parent]
  while true do
    local child = 2 * parent
    if child > size then break end
    if child < size and items[child + 1] > items[child] then child = child + 1 end
    if items[child] <= item then break end
    items[parent] = items[child]
    parent = child
  end
  items[parent] = item
end

local function heap_sort(items)
  for parent = math.floor(#items / 2), 1, -1 do sift(items, parent, #items) end
  for size = #items, 2, -1 do
    items[1], items[size] = items[size], items[1]
    sift(items, 1, size - 1)
  end
end

local function random_row(size, bound)
  local row = {}
  for i = 1, size do row[i] = random(bound) end
  return row
end

local function random_matrix(size)
  local rows = {}
  for i = 1, size do rows[i] = random_row(size, 100) end
  return rows
end

local function product(a, b)
  local size, rows = #a, {}
  for i = 1, size do
    local left, row = a[i], {}
    for j = 1, size do
      local total = 0
      for k = 1, size do total = total + left[k] * b[k][j] end
      row[j] = total
    end
    rows[i] = row
  end
  return rows
end

local function digest(checksum, items)
  for i = 1, #items do checksum = (checksum * 31 + items[i]) % 1000003 end
  return checksum
end

local checksum = 0
for extra = 0, REPEATS - 1 do
  checksum = checksum + count_primes(1000000 + extra)
  local items = random_row(80000, 1000000)
  heap_sort(items)
  checksum = digest(checksum, items)
  for _, row in ipairs(product(random_matrix(180), random_matrix(180))) do
    checksum = digest(checksum, row)
  end
end
print(checksum)
