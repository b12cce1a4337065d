-- Parses a random JSON document, held as character codes, into a tree and digests the tree.

local REPEATS = 280

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local new_table = jit and require("table.new") or function() return {} end

local SPACE, QUOTE, COMMA, MINUS, ZERO, COLON = 32, 34, 44, 45, 48, 58
local OPEN_BRACKET, BACKSLASH, CLOSE_BRACKET, LETTER_A = 91, 92, 93, 97
local OPEN_BRACE, CLOSE_BRACE = 123, 125
local MODULUS = 1000003

local KEYWORDS = { { ("true"):byte(1, -1) }, { ("false"):byte(1, -1) }, { ("null"):byte(1, -1) } }

local push = table.insert

local function write_string(out)
  push(out, QUOTE)
  for _ = 1, 1 + random(12) do
    local letter = random(27)
    if letter < 26 then
      push(out, LETTER_A + letter)
    else
      push(out, BACKSLASH)
      push(out, QUOTE)
    end
  end
  push(out, QUOTE)
end

local write_value

local function write_items(out, count, depth, with_keys)
  push(out, with_keys and OPEN_BRACE or OPEN_BRACKET)
  for i = 1, count do
    if i > 1 then
      push(out, COMMA)
      push(out, SPACE)
    end
    if with_keys then
      write_string(out)
      push(out, COLON)
      push(out, SPACE)
    end
    write_value(out, depth)
  end
  push(out, with_keys and CLOSE_BRACE or CLOSE_BRACKET)
end

function write_value(out, depth)
  local kind = random(depth == 0 and 3 or 5)
  if kind == 0 then
    if random(4) == 0 then push(out, MINUS) end
    push(out, ZERO + 1 + random(9))
    for _ = 1, random(5) do push(out, ZERO + random(10)) end
  elseif kind == 1 then
    write_string(out)
  elseif kind == 2 then
    for _, code in ipairs(KEYWORDS[random(3) + 1]) do push(out, code) end
  else
    write_items(out, random(8), depth - 1, kind == 4)
  end
end

local JsonNumber = class()
function JsonNumber:digest() return self.value + 100000 end

local JsonKeyword = class()
function JsonKeyword:digest() return self.index end

local JsonString = class()
function JsonString:digest()
  local hash, codes = 5, self.codes
  for i = 1, #codes do hash = (hash * 31 + codes[i]) % MODULUS end
  return hash
end

local function digest_all(values)
  local hash = 7
  for i = 1, #values do hash = (hash * 31 + values[i]:digest()) % MODULUS end
  return hash
end

local JsonArray = class()
function JsonArray:digest() return digest_all(self.values) end

local JsonObject = class()
function JsonObject:digest() return digest_all(self.keys) * 3 + digest_all(self.values) end

local Parser = class()

-- The text ends with a 0.
function Parser.new(text)
  return setmetatable({ text = text, position = 1, current = text[1] }, Parser)
end

function Parser:advance()
  local position = self.position + 1
  self.position, self.current = position, self.text[position]
end

function Parser:skip_spaces()
  while self.current == SPACE do self:advance() end
end

function Parser:accept(code)
  if self.current ~= code then return false end
  self:advance()
  return true
end

function Parser:expect(code)
  if self.current == code then self:advance() else print("syntax error") end
end

function Parser:value()
  self:skip_spaces()
  local code = self.current
  if code == QUOTE then return self:string() end
  if code == OPEN_BRACKET then return self:list() end
  if code == OPEN_BRACE then return self:members() end
  if code >= LETTER_A then return self:keyword() end
  return self:number()
end

function Parser:number()
  local sign = self:accept(MINUS) and -1 or 1
  local value = 0
  while self.current >= ZERO and self.current <= ZERO + 9 do
    value = value * 10 + self.current - ZERO
    self:advance()
  end
  return setmetatable({ value = sign * value }, JsonNumber)
end

function Parser:keyword()
  local index = 1
  while KEYWORDS[index][1] ~= self.current do index = index + 1 end
  local letters = KEYWORDS[index]
  for i = 1, #letters do self:expect(letters[i]) end
  return setmetatable({ index = index }, JsonKeyword)
end

function Parser:string()
  local codes, length = new_table(4, 0), 0
  self:expect(QUOTE)
  while self.current ~= QUOTE do
    self:accept(BACKSLASH)
    length = length + 1
    codes[length] = self.current
    self:advance()
  end
  self:advance()
  return setmetatable({ codes = codes }, JsonString)
end

function Parser:list()
  local values, length = new_table(4, 0), 0
  self:advance()
  if self.current ~= CLOSE_BRACKET then
    repeat
      length = length + 1
      values[length] = self:value()
    until not self:accept(COMMA)
  end
  self:expect(CLOSE_BRACKET)
  return setmetatable({ values = values }, JsonArray)
end

function Parser:members()
  local keys, values, length = new_table(4, 0), new_table(4, 0), 0
  self:advance()
  if self.current ~= CLOSE_BRACE then
    repeat
      length = length + 1
      self:skip_spaces()
      keys[length] = self:string()
      self:expect(COLON)
      values[length] = self:value()
    until not self:accept(COMMA)
  end
  self:expect(CLOSE_BRACE)
  return setmetatable({ keys = keys, values = values }, JsonObject)
end

local text = {}
write_items(text, 200, 4, false)
push(text, 0)
local checksum = 0
for _ = 1, REPEATS do
  checksum = (checksum * 31 + Parser.new(text):value():digest()) % MODULUS
end
print(#text .. " " .. checksum)
