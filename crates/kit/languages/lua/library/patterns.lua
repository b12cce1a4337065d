-- Compiles patterns to the items of `match-pattern`, and replaces their matches.

local patterns = {}

local MOST_CAPTURES, MOST_CACHED = 32, 500

-- Pairs of a first and a last byte.
local classes = {
  a = "AZaz", c = "\0\31\127\127", d = "09", g = "!~", l = "az", p = "!/:@[`{~",
  s = "\t\r  ", u = "AZ", w = "09AZaz", x = "09AFaf", z = "\0\0",
  A = "\0@[`{\255", C = " ~\128\255", D = "\0/:\255", G = "\0 \127\255", L = "\0`{\255",
  P = "\0 09AZaz\127\255", S = "\0\8\14\31!\255", U = "\0@[\255", W = "\0/:@[`{\255",
  X = "\0/:@G`g\255", Z = "\1\255",
}

-- A mistake counts only if a match gets that far, so it becomes an item with its message's number.
local mistakes = {
  "malformed pattern (ends with '%')", "malformed pattern (missing ']')",
  "missing arguments to '%b'", "missing '[' after '%f' in pattern", "invalid pattern capture",
  "unfinished capture", "too many captures",
}
local ENDS_WITH_ESCAPE, OPEN_SET, SHORT_BALANCE, BARE_FRONTIER, STRAY_CLOSE, UNFINISHED, TOO_MANY = 1, 2, 3, 4, 5, 6, 7
local FIRST_BAD_INDEX = 10

local function mistake(number) return "!" .. character(number) end

function patterns.refuse(outcome)
  if not outcome then library_error("pattern too complex") end
  if outcome == SHORT_BALANCE then library_error("malformed pattern (" .. mistakes[outcome] .. ")") end
  library_error(mistakes[outcome] or "invalid capture index %" .. outcome - FIRST_BAD_INDEX)
end

local function at(text, i) return substring(text, i, i) end
local function escaped(c) return classes[c] or c .. c end

-- The set whose `[` is at `i`, and where the pattern goes on.
local function bracketed(pattern, i)
  local is_negated = at(pattern, i + 1) == "^"
  local first = is_negated and i + 2 or i + 1
  local last = first
  repeat
    if last > #pattern then return nil end
    last = last + (at(pattern, last) == "%" and 2 or 1)
  until at(pattern, last) == "]"
  local ranges = ""
  i = first
  while i < last do
    local c = at(pattern, i)
    if c == "%" then
      ranges, i = ranges .. escaped(at(pattern, i + 1)), i + 2
    elseif at(pattern, i + 1) == "-" and i + 2 < last then
      ranges, i = ranges .. c .. at(pattern, i + 2), i + 3
    else
      ranges, i = ranges .. c .. c, i + 1
    end
  end
  return byte_set(ranges, is_negated), last + 1
end

local repetitions = { ["?"] = true, ["*"] = true, ["+"] = true, ["-"] = true }

-- One character of some set, perhaps repeated.
local function repeated(pattern, i)
  local c, set, only = at(pattern, i)
  if c == "[" then
    set, i = bracketed(pattern, i)
    if not set then return mistake(OPEN_SET) end
  elseif c == "." then
    set, i = byte_set("", true), i + 1
  elseif c ~= "%" then
    only, i = c, i + 1
  elseif i == #pattern then
    return mistake(ENDS_WITH_ESCAPE)
  else
    c = at(pattern, i + 1)
    if classes[c] then set = byte_set(classes[c], false) else only = c end
    i = i + 2
  end
  local how = at(pattern, i)
  if repetitions[how] then return how .. (set or byte_set(only .. only, false)), i + 1 end
  return set and "1" .. set or "c" .. only, i
end

local function items_of(pattern, may_anchor)
  local items, i, open, count, is_closed = "", 1, {}, 0, {}
  if may_anchor and at(pattern, 1) == "^" then items, i = "^", 2 end
  while i and i <= #pattern do
    local c, following, item = at(pattern, i), at(pattern, i + 1)
    local index = c == "%" and parse_integer(following, 10)
    if c == "(" and count == MOST_CAPTURES then
      item, i = mistake(TOO_MANY)
    elseif c == "(" and following == ")" then
      item, i, count, is_closed[count] = "p" .. character(count) .. "\1", i + 2, count + 1, true
    elseif c == "(" then
      item, i, count, open[#open + 1] = "(" .. character(count), i + 1, count + 1, count
    elseif c == ")" and #open == 0 then
      item, i = mistake(STRAY_CLOSE)
    elseif c == ")" then
      local number = open[#open]
      item, i, open[#open], is_closed[number] = ")" .. character(number), i + 1, nil, true
    elseif c == "$" and i == #pattern then
      item, i = "$"
    elseif c == "%" and following == "b" then
      item, i = i + 3 > #pattern and mistake(SHORT_BALANCE) or substring(pattern, i + 1, i + 3), i + 4
    elseif c == "%" and following == "f" and at(pattern, i + 2) ~= "[" then
      item, i = mistake(BARE_FRONTIER)
    elseif c == "%" and following == "f" then
      item, i = bracketed(pattern, i + 2)
      item = item and "f" .. item or mistake(OPEN_SET)
    elseif index then
      item, i = is_closed[index - 1] and "r" .. character(index - 1) or mistake(FIRST_BAD_INDEX + index), i + 2
    else
      item, i = repeated(pattern, i)
    end
    items = items .. item
  end
  return #open > 0 and items .. mistake(UNFINISHED) or items
end

local specials = "1" .. byte_set("^^$$**++??..(([[%%--", false)
local cached = { find = 0, match = 0, gmatch = 0 }

function patterns.compile(pattern, use, known)
  local items = use == "find" and not match_pattern(specials, pattern, 0) or items_of(pattern, use ~= "gmatch")
  cached[use] = (cached[use] + 1) % MOST_CACHED
  if cached[use] == 0 then
    for old in global "next", known do known[old] = nil end
  end
  known[pattern] = items
  return items
end

local function nth_capture(s, found, number)
  local rest = tail(tail(found))
  if number == 0 or number == 1 and not rest then return slice_text(s, head(found), head(tail(found))) end
  for _ = 2, number do rest = rest and tail(rest) end
  return rest and head(rest) or library_error("invalid capture index %" .. number)
end

local function filled(template, s, found)
  local text, from = "", 0
  while true do
    local mark = find_text(template, "%", from)
    text = text .. slice_text(template, from, mark or #template)
    if not mark then return text end
    local c = at(template, mark + 2)
    local number = parse_integer(c, 10)
    if not number and c ~= "%" then library_error("invalid use of '%' in replacement string") end
    text, from = text .. (number and nth_capture(s, found, number) or c), mark + 2
  end
end

local function all_captures(s, found) return captures(s, found) end

local function replacement(new, s, found)
  local value
  if is_text(new) then
    return filled(new, s, found)
  elseif is_hybrid(new) then
    value = new[nth_capture(s, found, 1)]
  else
    value = new(all_captures(s, found))
  end
  if value and not is_joinable(value) then library_error("invalid replacement value (a " .. type_of(value) .. ")") end
  return value
end

function patterns.gsub(s, pattern, new, most)
  local items = compiled("match", pattern)
  local is_anchored, is_fixed = at(items, 1) == "^", is_text(new) and not find_text(new, "%", 0)
  local text, copied, last, count = "", 0, nil, 0
  while not most or count < most do
    local found = search_after(items, s, last or 0, last)
    if not found then break end
    local value = is_fixed and new or replacement(new, s, found)
    last, count = head(tail(found)), count + 1
    if value then text, copied = text .. slice_text(s, copied, head(found)) .. value, last end
    if is_anchored then break end
  end
  return copied == 0 and text == "" and s or text .. slice_text(s, copied, #s), count
end

return patterns
