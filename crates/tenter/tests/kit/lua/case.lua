-- Runs a function until it is hot. Prints what it gives or raises at first, and whenever that changes.

return function(name, f)
  local last
  for turn = 1, 100 do
    local results = table.pack(pcall(f, turn))
    for i = 1, results.n do
      local v = results[i]
      results[i] = type(v) ~= "string" and tostring(v)
        or '"' .. v:gsub("[^ -~]", function(c) return "\\" .. c:byte() end) .. '"'
    end
    local line = (results[1] == "true" and "" or "raises ") .. table.concat(results, " ", 2, results.n)
    if line ~= last then print(name .. (last and " from turn " .. turn or "") .. ": " .. line) end
    last = line
  end
end
