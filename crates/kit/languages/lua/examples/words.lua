-- Patterns, tables and sorting.

local text = [[
A trace follows one path. When a guard fails, the interpreter takes over,
and when a guard fails often, another trace follows the other path.
]]

local counts, words = {}, {}
for word in text:lower():gmatch "%a+" do
  if not counts[word] then words[#words + 1] = word end
  counts[word] = (counts[word] or 0) + 1
end
table.sort(words, function(a, b) return counts[a] > counts[b] or counts[a] == counts[b] and a < b end)
for i = 1, 5 do print(("%-8s %s"):format(words[i], ("#"):rep(counts[words[i]]))) end
