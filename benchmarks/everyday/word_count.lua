-- Counts the words of a text in which a few are common and most are rare.
local REPEATS = 25

local seed = 42
local function random_below(bound)
  seed = seed * 16807 % 2147483647
  return seed % bound
end

local function random_word()
  local letters = {}
  for i = 1, 2 + random_below(8) do letters[i] = string.char(97 + random_below(26)) end
  return table.concat(letters)
end

local function make_text(vocabulary_size, word_count)
  local vocabulary, words = {}, {}
  for i = 1, vocabulary_size do vocabulary[i] = random_word() end
  for i = 1, word_count do
    words[i] = vocabulary[1 + random_below(1 + random_below(1 + random_below(vocabulary_size)))]
  end
  return table.concat(words, " ") .. " "
end

local function count_words(text)
  local counts, start = {}, 1
  for at = 1, #text do
    if text:byte(at) == 32 then
      local word = text:sub(start, at - 1)
      counts[word] = (counts[word] or 0) + 1
      start = at + 1
    end
  end
  return counts
end

local text = make_text(20000, 300000)

for round = 1, REPEATS do
  local counts = count_words(text)
  if round == REPEATS then
    local size, most = 0, 0
    for _, n in pairs(counts) do size, most = size + 1, math.max(n, most) end
    print(size .. " " .. most)
  end
end
