-- The parts of the table library that go key by key.

local tables = {}

local MOST = (1 << 63) - 1

function tables.concat(list, between, first, last)
  local text = ""
  for i = first, last do
    local item = list[i]
    if not is_joinable(item) then
      library_error("invalid value (" .. type_of(item) .. ") at index " .. i .. " in table for 'concat'")
    end
    text = i == first and as_text(item) or text .. between .. item
  end
  return text
end

local function require_table(v, number, event)
  if not is_hybrid(v) and not metamethod(v, event) then type_error(v, number, "table") end
end

function tables.move(source, first, last, to, target)
  require_table(source, 1, "__index")
  if target == nil then target = source else require_table(target, 5, "__newindex") end
  if last < first then return target end
  if first <= 0 and last >= MOST + first then argument_error(3, "too many elements to move") end
  local span = last - first
  if to > MOST - span then argument_error(4, "destination wrap around") end
  if to > last or to <= first or source ~= target then
    for i = 0, span do target[to + i] = source[first + i] end
  else
    for i = span, 0, -1 do target[to + i] = source[first + i] end
  end
  return target
end

local function disorder() library_error("invalid order function for sorting") end

-- Quicksort with the median of three as its pivot. It compares and swaps in the reference's order, so
-- equal elements end up where they do there. After a lopsided split, `scatter` picks other pivots.
local function sort(list, low, high, less, scatter)
  while low < high do
    local first, last = list[low], list[high]
    if less and less(last, first) or not less and last < first then list[low], list[high] = last, first end
    if high - low == 1 then return end

    local middle = (low + high) // 2
    if scatter and high - low > 100 then
      local quarter = (high - low) // 4
      middle = low + quarter + scatter % (2 * quarter)
    end
    local pivot = list[middle]
    first = list[low]
    if less and less(pivot, first) or not less and pivot < first then
      list[middle], list[low] = first, pivot
    else
      last = list[high]
      if less and less(last, pivot) or not less and last < pivot then list[middle], list[high] = last, pivot end
    end
    if high - low == 2 then return end

    pivot = list[middle]
    list[middle], list[high - 1] = list[high - 1], pivot
    local i, j = low, high - 1
    while true do
      local left, right
      if less then
        repeat
          i = i + 1
          left = list[i]
          local is_before = less(left, pivot)
          if is_before and i == high - 1 then disorder() end
        until not is_before
        repeat
          j = j - 1
          right = list[j]
          local is_after = less(pivot, right)
          if is_after and j < i then disorder() end
        until not is_after
      else
        repeat
          i = i + 1
          left = list[i]
          if i >= high then disorder() end
        until not (left < pivot)
        repeat
          j = j - 1
          right = list[j]
          if j < low then disorder() end
        until not (pivot < right)
      end
      if j < i then
        list[high - 1], list[i] = left, pivot
        break
      end
      list[i], list[j] = right, left
    end

    local done
    if i - low < high - i then
      sort(list, low, i - 1, less, scatter)
      done, low = i - low, i + 1
    else
      sort(list, i + 1, high, less, scatter)
      done, high = high - i, i - 1
    end
    if (high - low) // 128 > done then scatter = ((scatter or high) * 1103515245 + 12345) >> 8 & 0xffffff end
  end
end

function tables.sort(list, less)
  local size = size_of(list)
  if size < 2 then return end
  if size >= 0x7fffffff then argument_error(1, "array too big") end
  if less ~= nil and not is_function(less) then type_error(less, 2, "function") end
  sort(list, 1, size, less)
end

return tables
