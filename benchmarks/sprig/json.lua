-- Generates a JSON text, parses it into lists and dictionaries, changes those and writes them out.

local REPEATS = 40

local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local byte, sub, concat = string.byte, string.sub, table.concat

local WORDS = { "bolt", "washer", "left hinge", '6\\" nail', "spring", "back\\\\plate", "axle" }
local KEYWORDS = { "true", "false", "null" }

local function generate(depth)
  local sizes, parts = {}, {}
  for i = 1, random(6) do sizes[i] = tostring(random(2000) - 500) end
  if depth > 0 then
    for i = 1, 2 + random(3) do parts[i] = generate(depth - 1) end
  end
  local name = WORDS[random(7) + 1] .. " " .. random(100)
  local head = '"name": "' .. name .. '", "count": ' .. random(1000)
    .. ', "spare": ' .. KEYWORDS[random(3) + 1]
  return "{" .. head .. ', "sizes": [' .. concat(sizes, ", ")
    .. '], "parts": [' .. concat(parts, ", ") .. "]}"
end

local SPACE, QUOTE, COMMA, MINUS, ZERO, NINE, COLON = 32, 34, 44, 45, 48, 57, 58
local OPEN_BRACKET, BACKSLASH, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE = 91, 92, 93, 123, 125

local Parser = {}
Parser.__index = Parser

function Parser.new(text) return setmetatable({ text = text, position = 1 }, Parser) end

function Parser:peek() return byte(self.text, self.position) end

function Parser:accept(code)
  while self:peek() == SPACE do self.position = self.position + 1 end
  if self:peek() ~= code then return false end
  self.position = self.position + 1
  return true
end

function Parser:expect(code)
  if not self:accept(code) then error("syntax error at " .. self.position) end
end

function Parser:keyword(word)
  local after = self.position + #word
  if sub(self.text, self.position, after - 1) ~= word then return false end
  self.position = after
  return true
end

function Parser:value()
  if self:accept(QUOTE) then return self:string() end
  if self:accept(OPEN_BRACKET) then return self:elements() end
  if self:accept(OPEN_BRACE) then return self:members() end
  if self:accept(MINUS) then return -self:number() end
  if self:peek() <= NINE then return self:number() end
  if self:keyword("true") then return true end
  if self:keyword("false") then return false end
  if self:keyword("null") then return nil end
  error("syntax error at " .. self.position)
end

function Parser:number()
  local value = 0
  while self:peek() >= ZERO and self:peek() <= NINE do
    value = value * 10 + self:peek() - ZERO
    self.position = self.position + 1
  end
  return value
end

function Parser:string()
  local before, start = "", self.position
  while self:peek() ~= QUOTE do
    if self:peek() == BACKSLASH then
      before = before .. sub(self.text, start, self.position - 1)
      self.position = self.position + 1
      start = self.position
    end
    self.position = self.position + 1
  end
  self.position = self.position + 1
  return before .. sub(self.text, start, self.position - 2)
end

function Parser:elements()
  local values = {}
  if self:accept(CLOSE_BRACKET) then return values end
  repeat
    values[#values + 1] = self:value()
  until not self:accept(COMMA)
  self:expect(CLOSE_BRACKET)
  return values
end

function Parser:members()
  local values = {}
  if self:accept(CLOSE_BRACE) then return values end
  repeat
    self:expect(QUOTE)
    local key = self:string()
    self:expect(COLON)
    values[key] = self:value()
  until not self:accept(COMMA)
  self:expect(CLOSE_BRACE)
  return values
end

local function restock(part, extra)
  part.count = part.count + extra
  local parts = part.parts
  for i = 1, #parts do restock(parts[i], extra) end
end

local function write_string(out, text)
  out[#out + 1] = '"'
  local start = 1
  for i = 1, #text do
    local code = byte(text, i)
    if code == QUOTE or code == BACKSLASH then
      out[#out + 1] = sub(text, start, i - 1)
      out[#out + 1] = "\\"
      start = i
    end
  end
  out[#out + 1] = sub(text, start)
  out[#out + 1] = '"'
end

local function write(out, part)
  out[#out + 1] = '{"name":'
  write_string(out, part.name)
  local spare = part.spare == nil and "null" or tostring(part.spare)
  out[#out + 1] = ',"count":' .. part.count .. ',"spare":' .. spare .. ',"sizes":['
  local sizes, parts = part.sizes, part.parts
  for i = 1, #sizes do
    if i > 1 then out[#out + 1] = "," end
    out[#out + 1] = tostring(sizes[i])
  end
  out[#out + 1] = '],"parts":['
  for i = 1, #parts do
    if i > 1 then out[#out + 1] = "," end
    write(out, parts[i])
  end
  out[#out + 1] = "]}"
end

local length, checksum = 0, 0
for extra = 0, REPEATS - 1 do
  local document = Parser.new(generate(6)):value()
  restock(document, extra)
  local out = {}
  write(out, document)
  local text = concat(out)
  length = length + #text
  for i = 1, #text - 15, 16 do checksum = (checksum * 31 + byte(text, i)) % 1000003 end
end
print(length .. " " .. checksum)
