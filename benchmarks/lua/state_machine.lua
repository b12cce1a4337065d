-- A tokeniser's state machine over random characters: few of its branches can be predicted.

local REPEATS = 170

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

-- Characters: 0 to 9 are digits and 10 to 19 letters; the rest up to 31 are blank.
local QUOTE, ESCAPE, HASH, NEWLINE = 20, 21, 22, 23
local LENGTH = 100000

local BLANK, NUMBER, WORD, STRING, ESCAPED, COMMENT = 1, 2, 3, 4, 5, 6

local function scan(text, counts)
  local state = BLANK
  for i = 1, LENGTH do
    local c = text[i]
    local next
    if state == STRING then
      if c == QUOTE then next = BLANK
      elseif c == ESCAPE then next = ESCAPED
      elseif c >= 28 then next = BLANK
      else next = STRING end
    elseif state == ESCAPED then next = STRING
    elseif state == COMMENT then next = c >= NEWLINE and BLANK or COMMENT
    elseif c < 10 then next = state == WORD and WORD or NUMBER
    elseif c < 20 then next = WORD
    elseif c == QUOTE then next = STRING
    elseif c == HASH then next = COMMENT
    else next = BLANK end
    if next ~= state then counts[next] = counts[next] + 1 end
    if c < 16 then counts[7] = counts[7] + 1 end
    if c > text[LENGTH + 1 - i] then counts[8] = counts[8] + 1 end
    state = next
  end
end

local text = {}
for i = 1, LENGTH do text[i] = random(32) end
local counts = { 0, 0, 0, 0, 0, 0, 0, 0 }
for _ = 1, REPEATS do scan(text, counts) end
print("[" .. table.concat(counts, ", ") .. "]")
