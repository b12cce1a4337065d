-- Puts the kit's static errors into the reference's words, on which programs match.

local messages = {}

local function match(s, pattern, start) return matching(s, pattern, start or 1) end

local function line_breaks(text) return #replacing(text, "[^\n]+", "") end

function messages.unify_lines(source)
  return replacing(source, "[\r\n]+", function(ends)
    local text, at = "", 1
    while at <= #ends do text, at = text .. "\n", match(ends, "^\r\n()", at) or match(ends, "^\n\r()", at) or at + 1 end
    return text
  end)
end

local function shown(token)
  if token == "" then return "<eof>" end
  return match(token, "^[^ -~]") and "'<\\" .. text_at(token, 0) .. ">'" or "'" .. token .. "'"
end

-- Each pattern matches a bad escape up to and including its first bad character.
local bad_escapes = {
  { "^\\x%x%x" }, { "^\\x%x?.?", "hexadecimal digit expected" },
  { "^\\u{0*[0-7]?%x?%x?%x?%x?%x?%x?%x}" }, { "^\\u{0*[89a-fA-F]%x%x%x%x%x%x%x", "UTF-8 value too large" },
  { "^\\u{0*[1-7]%x%x%x%x%x%x%x%x", "UTF-8 value too large" }, { "^\\u{%x+.?", "missing '}'" },
  { "^\\u{.?", "hexadecimal digit expected" }, { "^\\u.?", "missing '{'" },
  { "^\\[01]%d%d" }, { "^\\2[0-4]%d" }, { "^\\25[0-5]" }, { "^\\%d%d%d.?", "decimal escape too large" }, { "^\\%d%d?" },
  { "^\\z%s*" }, { "^\\[abfnrtv\\\"'\n]" }, { "^\\.", "invalid escape sequence" }, { "^\\" },
}

-- What is wrong with the short string that `text` starts with, and how many lines further on.
local function string_fault(text)
  local at = 2
  while true do
    local before = substring(text, 1, match(text, "^[^\\\n]*()", at) - 1)
    local following = substring(text, #before + 1, #before + 1)
    if following ~= "\\" then
      return "unfinished string near " .. (following == "" and "<eof>" or "'" .. before .. "'"), line_breaks(before)
    end
    for _, escape in global "next", bad_escapes do
      local written = match(text, escape[1], #before + 1)
      if written and escape[2] then return escape[2] .. " near '" .. before .. written .. "'", line_breaks(before) end
      if written then
        at = #before + #written + 1
        break
      end
    end
  end
end

local function expectation(expected, line, before, place)
  local closer, opener, opened = match(expected, "`([^`]+)` to close the `([^`]+)` at (%d+)")
  if match(expected, "^a parameter") then return "<name> or '...' expected" end
  if closer and not match(expected, "^an expression") then
    if parse_integer(opened, 10) == line then return "'" .. closer .. "' expected" end
    return "'" .. closer .. "' expected (to close '" .. (opener == "local" and "function" or opener) .. "' at line " .. opened .. ")"
  end
  for _, word in global "next", { "then", "do", "until", "in", "::", ">" } do
    if find_text(expected, "`" .. word .. "`", 0) then
      return word == "in" and find_text(expected, "`=`", 0) and "'=' or 'in' expected" or "'" .. word .. "' expected"
    end
  end
  if match(expected, "a statement") and match(before, "%)%s*$") and match(place, "^[=,]$") then return "syntax error" end
  if match(expected, "end of the file") then return "<eof> expected" end
  if match(expected, "^an expression") then return "unexpected symbol" end
  if match(expected, "^a name") or match(expected, "^a variable") or match(expected, "^a path") then return "<name> expected" end
  if expected == "arguments" then return "function arguments expected" end
  if match(before, ",%s*[%w_]+%s*$") and match(expected, "`=`") then return "'=' expected" end
  if match(expected, "`%(`$") then return "'(' expected" end
  if match(expected, "^an operator or `,`$") then return "',' expected" end
  return "syntax error"
end

local block_enders = { ["end"] = true, ["else"] = true, ["elseif"] = true, ["until"] = true, [""] = true }

local function worded(message, line, before, place, rest)
  local expected = match(message, "^unexpected .-; expected (.*)")
  if match(message, "^no token starts with") or match(message, "escape") then
    if not match(rest, "^[\"']") and not match(rest, "^\\") then return "unexpected symbol near " .. shown(substring(rest, 1, 1)) end
    local start = match(rest, "^\\") and (match(before, ".*[^\\]([\"'].*)") or before) or ""
    return string_fault(start .. rest)
  elseif match(message, "has no closing") then
    local what = match(message, "comment") and "comment" or "string"
    return "unfinished long " .. what .. " (starting at line " .. line .. ") near <eof>", line_breaks(rest)
  elseif message == "malformed number" or expected and match(place, "^%.?%d") and not parse_number(place) then
    return "malformed number near " .. shown(place)
  elseif match(rest, "^%[=") and place == "[" then
    return "invalid long string delimiter near " .. shown(match(rest, "^%[=+"))
  elseif expected then
    if match(place, "^%[=*%[$") then place = match(rest, "^(%[(=*)%[.-%]%2%])") or place end
    local ends_block = block_enders[place] or match(before, "%f[%w_]return%f[^%w_][^\n]*$")
    local is_statement_due = (match(expected, "a statement") or match(expected, "^a block")) and not ends_block and not match(before .. place, "%)%s*[=,]$")
    local further = line_breaks(place == "" and rest or place)
    local problem = is_statement_due and "unexpected symbol" or expectation(expected, line + further, before, place)
    return problem .. " near " .. shown(place), further
  elseif message == "')' expected after" then
    return "')' expected near ','"
  end
  local label = match(message, "^label '(.*)' already defined$")
  if label then return message .. " on line " .. 1 + line_breaks(match(before, "^(.*)::%s*" .. label .. "%s*::") or "") end
  return replacing(message, "line #", "line " .. line)
end

function messages.word(name, fault)
  local line = element(fault, 1)
  local message, further = worded(element(fault, 0), line, element(fault, 2), element(fault, 3), element(fault, 4))
  return name .. ":" .. line + (further or 0) .. ": " .. message
end

return messages
