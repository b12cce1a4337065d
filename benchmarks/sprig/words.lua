-- Joins random words into lines, splits those, and counts the words and their pairs in dictionaries.

local ROUNDS = 8

local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local find, sub, byte = string.find, string.sub, string.byte

local SYLLABLES = { "ka", "lo", "mi", "ten", "ur", "sha", "po", "ne", "dri", "os", "va", "qu" }

local function random_word()
  local word = ""
  for _ = 1, 1 + random(3) do word = word .. SYLLABLES[random(12) + 1] end
  return word
end

local function random_line()
  local words = {}
  for i = 1, 12 do words[i] = random_word() end
  return table.concat(words, " ")
end

-- LuaJIT compiles a plain `find`, but not `gmatch`.
local function split(text, separator)
  local parts, start = {}, 1
  while true do
    local at = find(text, separator, start, true)
    if not at then break end
    parts[#parts + 1] = sub(text, start, at - 1)
    start = at + #separator
  end
  parts[#parts + 1] = sub(text, start)
  return parts
end

local function tally(counts, key) counts[key] = (counts[key] or 0) + 1 end

local function digest(counts)
  local total = 0
  for key, count in pairs(counts) do total = total + count * count * #key + byte(key) end
  return total
end

local checksum = 0
for _ = 1, ROUNDS do
  local singles, couples = {}, {}
  for _ = 1, 3000 do
    local previous = "start"
    for _, word in ipairs(split(random_line(), " ")) do
      tally(singles, word)
      tally(couples, previous .. " " .. word)
      previous = word
    end
  end
  checksum = (checksum * 31 + digest(singles) + digest(couples)) % 1000003
end
print(checksum)
