-- `string.pack`, `string.unpack` and `string.packsize`.

local packing = {}

local MOST_SIZE, NATIVE_ALIGNMENT = 0x7fffffff, 8

local fixed = {
  b = { "signed", 1 }, B = { "unsigned", 1 }, h = { "signed", 2 }, H = { "unsigned", 2 },
  l = { "signed", 8 }, L = { "unsigned", 8 }, j = { "signed", 8 }, J = { "unsigned", 8 }, T = { "unsigned", 8 },
  f = { "float", 4 }, d = { "float", 8 }, n = { "float", 8 }, z = { "terminated", 0 }, x = { "padding", 1 },
}
local sized = { i = { "signed", 4 }, I = { "unsigned", 4 }, s = { "counted", 8 } }

-- Gives a function from the offset so far to the next option's kind, its size, the padding before it, and
-- whether it is little-endian.
local function options(format)
  local at, is_little, alignment = 1, true, 1

  local function number(default)
    local value
    while at <= #format and (value or 0) <= (MOST_SIZE - 9) // 10 do
      local digit = parse_integer(substring(format, at, at), 10)
      if not digit then break end
      value, at = 10 * (value or 0) + digit, at + 1
    end
    return value or default
  end

  local function integer_size(default)
    local size = number(default)
    if size < 1 or size > 16 then library_error("integral size (" .. size .. ") out of limits [1,16]") end
    return size
  end

  local function option()
    local c = substring(format, at, at)
    at = at + 1
    if fixed[c] then return fixed[c][1], fixed[c][2] end
    if sized[c] then return sized[c][1], integer_size(sized[c][2]) end
    if c == "c" then return "characters", number() or library_error("missing size for format option 'c'") end
    if c == "X" then return "alignment", 0 end
    if c == "<" or c == "=" or c == ">" then
      is_little = c ~= ">"
    elseif c == "!" then
      alignment = integer_size(NATIVE_ALIGNMENT)
    elseif c ~= " " then
      library_error("invalid format option '" .. c .. "'")
    end
    return "setting", 0
  end

  return function(offset)
    if at > #format then return end
    local kind, size = option()
    local unit = size
    if kind == "alignment" then
      local following = "characters"
      if at <= #format then following, unit = option() end
      if following == "characters" or unit == 0 then argument_error(1, "invalid next option for option 'X'") end
    end
    if unit <= 1 or kind == "characters" then return kind, size, 0, is_little end
    if unit > alignment then unit = alignment end
    if unit & unit - 1 ~= 0 then argument_error(1, "format asks for alignment not power of 2") end
    return kind, size, -offset & unit - 1, is_little
  end
end

local function bytes_of(integer, size, is_little, is_negative)
  local bytes = ""
  for i = 0, size - 1 do
    bytes = bytes .. character(i < 8 and integer >> 8 * i & 255 or is_negative and 255 or 0)
  end
  return is_little and bytes or reverse_text(bytes)
end

local function packed(kind, size, is_little, v, number)
  if kind == "float" then return bytes_of(float_bits(number_argument(v, number), 8 * size), size, is_little) end
  if kind == "signed" or kind == "unsigned" then
    local integer = integer_of(v, number)
    local lowest = kind == "signed" and -(1 << 8 * size - 1) or 0
    if size < 8 and integer - lowest >> 8 * size ~= 0 then
      argument_error(number, kind == "signed" and "integer overflow" or "unsigned overflow")
    end
    return bytes_of(integer, size, is_little, kind == "signed" and integer < 0)
  end
  local text = text_of(v, number)
  if kind == "characters" then
    if #text > size then argument_error(number, "string longer than given size") end
    return text .. repeat_text("\0", size - #text)
  elseif kind == "counted" then
    if #text >> 8 * size ~= 0 then argument_error(number, "string length does not fit in given size") end
    return bytes_of(#text, size, is_little) .. text
  end
  if find_text(text, "\0", 0) then argument_error(number, "string contains zeros") end
  return text .. "\0"
end

local takes_no_value = { padding = true, alignment = true, setting = true }

function packing.pack(format, ...)
  local next_option, values, number, text = options(format), as_list(...), 1, ""
  while true do
    local kind, size, padding, is_little = next_option(#text)
    if not kind then return text end
    text = text .. repeat_text("\0", kind == "padding" and 1 or padding)
    if not takes_no_value[kind] then
      number = number + 1
      text = text .. packed(kind, size, is_little, values and head(values), number)
      values = values and tail(values)
    end
  end
end

function packing.packsize(format)
  local next_option, total = options(format), 0
  while true do
    local kind, size, padding = next_option(total)
    if not kind then return total end
    if kind == "counted" or kind == "terminated" then argument_error(1, "variable-length format") end
    total = total + padding + size
    if total > MOST_SIZE then argument_error(1, "format result too large") end
  end
end

local function integer_at(data, offset, size, is_little, is_signed)
  local function byte(i) return text_at(data, offset + (is_little and i or size - 1 - i)) end
  local integer = 0
  for i = 0, size - 1 do integer = integer | byte(i) << 8 * i end
  if is_signed and size < 8 then
    local sign = 1 << 8 * size - 1
    return (integer ~ sign) - sign
  end
  for i = 8, size - 1 do
    if byte(i) ~= (is_signed and integer < 0 and 255 or 0) then
      library_error(size .. "-byte integer does not fit into Lua Integer")
    end
  end
  return integer
end

function packing.unpack(format, data, init)
  local next_option, offset, values = options(format), start_of(data, init), {}
  if offset > #data then argument_error(3, "initial position out of string") end
  while true do
    local kind, size, padding, is_little = next_option(offset)
    if not kind then break end
    offset = offset + padding
    if offset + size > #data then argument_error(2, "data string too short") end
    local value
    if kind == "signed" or kind == "unsigned" then
      value = integer_at(data, offset, size, is_little, kind == "signed")
    elseif kind == "float" then
      value = bits_float(integer_at(data, offset, size, is_little), 8 * size)
    elseif kind == "characters" then
      value = slice_text(data, offset, offset + size)
    elseif kind == "counted" then
      local length, start = integer_at(data, offset, size, is_little), offset + size
      if unsigned_less(#data - start, length) then argument_error(2, "data string too short") end
      value, size = slice_text(data, start, start + length), size + length
    elseif kind == "terminated" then
      local last = find_text(data, "\0", offset) or argument_error(2, "unfinished string for format 'z'")
      value, size = slice_text(data, offset, last), last - offset + 1
    end
    values[#values + 1], offset = value, offset + size
  end
  values[#values + 1] = offset + 1
  return elements_list(values, 1, #values)
end

return packing
