-- `string.format`. A format is parsed once, to a list of plain texts and conversions.

local formats = {}

local MOST_CACHED, LONGEST = 500, 22

local function match(s, pattern, start) return matching(s, pattern, start or 1) end

local function padded(text, conversion)
  local lacking = conversion.width - #text
  if lacking <= 0 then return text end
  return conversion.is_left and text .. repeat_text(" ", lacking) or repeat_text(" ", lacking) .. text
end

local function quoted_text(s)
  local function code(c, digit)
    local number = text_at(c, 0)
    if c == "\n" then return "\\\n" .. digit end
    return "\\" .. (digit == "" and number or format_number(number, "%03d")) .. digit
  end
  return '"' .. replacing(replacing(s, '["\\]', "\\%0"), "(%c)(%d?)", code) .. '"'
end

local function literal(v, number)
  if is_text(v) then return quoted_text(v) end
  if is_integer(v) then return v == 1 << 63 and "0x8000000000000000" or v end
  if v == nil or is_boolean(v) then return v == nil and "nil" or v and "true" or "false" end
  if not is_float(v) then argument_error(number, "value has no literal form") end
  if v ~= v then return "(0/0)" end
  return v == 1 / 0 and "1e9999" or v == -1 / 0 and "-1e9999" or format_number(v, "%a")
end

local function pointer(v)
  if v == nil or is_boolean(v) or is_number(v) then return "(null)" end
  return address(is_text(v) and #v <= 40 and intern(v) or v)
end

local function write_text(v, number, conversion)
  local text = show(v)
  if conversion.is_plain then return text end
  if find_text(text, "\0", 0) then argument_error(number, "string contains zeros") end
  return padded(substring(text, 1, conversion.precision or -1), conversion)
end

local function write_integer(v, number, conversion)
  local integer = integer_of(v, number)
  return conversion.source == "%d" and integer or format_number(integer, conversion.source)
end

local function write_float(v, number, conversion)
  return format_number(is_number(v) and v or number_argument(v, number), conversion.source)
end

-- For each letter: what may stand before it, and how it writes a value.
local signed, unsigned, float = "^[-+ 0]*%d?%d?%.?%d?%d?$", "^[-#0]*%d?%d?%.?%d?%d?$", "^[-+ #0]*%d?%d?%.?%d?%d?$"
local width_only = "^%-*%d?%d?$"
local letters = {
  d = { signed, write_integer }, i = { signed, write_integer }, u = { "^[-0]*%d?%d?%.?%d?%d?$", write_integer },
  o = { unsigned, write_integer }, x = { unsigned, write_integer }, X = { unsigned, write_integer },
  a = { float, write_float }, A = { float, write_float }, e = { float, write_float }, E = { float, write_float },
  f = { float, write_float }, g = { float, write_float }, G = { float, write_float },
  s = { "^%-*%d?%d?%.?%d?%d?$", write_text },
  c = { width_only, function(v, number, conversion) return padded(character(integer_of(v, number) & 255), conversion) end },
  p = { width_only, function(v, _, conversion) return padded(pointer(v), conversion) end },
  q = { "^$", literal },
}

-- For some letters, a bad argument is reported before a bad size.
local function refusal(message, letter)
  local function write(v, number)
    if letter == "s" then write_text(v, number, { width = 0 }) end
    if letter and match(letter, "[diuoxX]") then integer_of(v, number) end
    if letter and match(letter, "[eEfgG]") then number_argument(v, number) end
    library_error(message)
  end
  return { write = write }
end

local function conversion_of(sizes, letter)
  local source, known = "%" .. sizes .. letter, letters[letter]
  local flags, width, point, precision = match(sizes, "^([-+ #0]*)(%d*)(%.?)(%d*)")
  if #source > LONGEST then return refusal("invalid format string to 'format': too long") end
  if not known then return refusal("invalid conversion '" .. source .. "' to 'format'") end
  if letter == "q" and sizes ~= "" then return refusal("specifier '%q' cannot have modifiers") end
  if not match(sizes, known[1]) or #width > 2 or #precision > 2 or match(letter, "[scp]") and match(flags, "0") then
    return refusal("invalid conversion specification: '" .. source .. "'", letter)
  end
  return {
    write = known[2], source = source, is_plain = sizes == "", is_left = match(flags, "%-") ~= nil,
    width = parse_integer(width, 10) or 0, precision = point == "." and (parse_integer(precision, 10) or 0),
  }
end

-- Texts are at the odd positions, and conversions between them.
local function parse(format)
  local parts, from = { "" }, 1
  while from <= #format do
    local plain, mark, sizes, letter, after = match(format, "^([^%%]*)(%%?)([-+ #%d.]*)(.?)()", from)
    parts[#parts] = parts[#parts] .. plain
    if sizes == "" and letter == "%" then
      parts[#parts] = parts[#parts] .. "%"
    elseif mark == "%" then
      parts[#parts + 1], parts[#parts + 2] = conversion_of(sizes, letter), ""
    end
    from = after
  end
  return parts
end

local cache, cached = {}, 0

local function remember(format)
  cached = cached + 1
  if cached == MOST_CACHED then cache, cached = {}, 0 end
  cache[format] = parse(format)
  return cache[format]
end

function formats.format(format, ...)
  local parts, values = cache[format] or remember(format), as_list(...)
  local text = parts[1]
  for i = 2, #parts, 2 do
    local conversion, number = parts[i], i // 2 + 1
    if not values then argument_error(number, "no value") end
    text = text .. conversion.write(head(values), number, conversion) .. parts[i + 1]
    values = tail(values)
  end
  return text
end

return formats
