-- The `utf8` library. Unless it is lax, a code is at most U+10FFFF and no surrogate.

local utf8 = {}

local INVALID = "invalid UTF-8 code"
-- By the number of continuation bytes.
local least_codes = { 0x80, 0x800, 0x10000, 0x200000, 0x4000000 }

local function continues(s, i) return i <= #s and text_at(s, i - 1) & 0xC0 == 0x80 end
local function position(s, i) return i >= 0 and i or i < -#s and 0 or #s + i + 1 end

-- The code at `i` and where the next one starts, if it is valid.
local function decode(s, i, is_lax)
  local first = text_at(s, i - 1)
  if first < 0x80 then return first, i + 1 end
  local code, count = 0, 0
  while first << count & 0x40 ~= 0 do
    count = count + 1
    if not continues(s, i + count) then return end
    code = code << 6 | text_at(s, i + count - 1) & 0x3F
  end
  code = code | (first & 0x3F >> count) << 6 * count
  if not least_codes[count] or code < least_codes[count] then return end
  if is_lax or code <= 0x10FFFF and (code < 0xD800 or code > 0xDFFF) then return code, i + count + 1 end
end

local function encode(code)
  if code < 0x80 then return character(code) end
  local following, room = "", 0x3F
  repeat
    following, code, room = character(0x80 | code & 0x3F) .. following, code >> 6, room >> 1
  until code <= room
  return character(~room << 1 & 0xFF | code) .. following
end

function utf8.char(...)
  local text, values, number = "", as_list(...), 1
  while values do
    local code = integer_of(head(values), number)
    if not unsigned_less(code, 1 << 31) then argument_error(number, "value out of range") end
    text, values, number = text .. encode(code), tail(values), number + 1
  end
  return text
end

function utf8.len(s, first, last, is_lax)
  first, last = position(s, first), position(s, last)
  if first < 1 or first > #s + 1 then argument_error(2, "initial position out of bounds") end
  if last > #s then argument_error(3, "final position out of bounds") end
  local count = 0
  while first <= last do
    local code, after = decode(s, first, is_lax)
    if not code then return nil, first end
    first, count = after, count + 1
  end
  return count
end

function utf8.codepoint(s, first, last, is_lax)
  first = position(s, first)
  last = position(s, last or first)
  if first < 1 then argument_error(2, "out of bounds") end
  if last > #s then argument_error(3, "out of bounds") end
  local codes = {}
  while first <= last do
    codes[#codes + 1], first = decode(s, first, is_lax)
    if not first then library_error(INVALID) end
  end
  return several(elements_list(codes, 1, #codes))
end

function utf8.offset(s, count, at)
  at = position(s, at or (count >= 0 and 1 or #s + 1))
  if at < 1 or at > #s + 1 then argument_error(3, "position out of bounds") end
  if count == 0 then
    while at > 1 and continues(s, at) do at = at - 1 end
    return at
  end
  if continues(s, at) then library_error("initial position is a continuation byte") end
  while count < 0 and at > 1 do
    repeat at = at - 1 until at == 1 or not continues(s, at)
    count = count + 1
    if count == 0 then return at end
  end
  while count > 1 and at <= #s do
    repeat at = at + 1 until not continues(s, at)
    count = count - 1
  end
  return count == 1 and at or nil
end

local function stepper(is_lax)
  return as_builtin(function(s, last)
    s, last = text_of(s, 1), is_integer(last) and last or 0
    if not unsigned_less(last, #s) then return end
    local at = last + 1
    while continues(s, at) do at = at + 1 end
    if at <= #s then return at, decode(s, at, is_lax) or library_error(INVALID) end
  end)
end

local strict, lax = stepper(false), stepper(true)

function utf8.codes(s, is_lax) return is_lax and lax or strict, s, 0 end

return utf8
