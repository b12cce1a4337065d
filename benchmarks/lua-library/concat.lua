-- Writes a table as comma-separated values and as HTML, through buffers and table.concat.
local REPEATS = 100

local rows = {}
for i = 1, 2000 do rows[i] = { i, "item " .. i, i * i % 977, i % 2 == 0 and "even" or "odd" } end

local function as_values()
  local lines = {}
  for i, row in ipairs(rows) do lines[i] = table.concat(row, ",") end
  return table.concat(lines, "\n")
end

local function as_page()
  local buffer = { "<table>" }
  for _, row in ipairs(rows) do
    table.insert(buffer, "<tr>")
    for _, cell in ipairs(row) do
      buffer[#buffer + 1] = "<td>"
      buffer[#buffer + 1] = tostring(cell)
      buffer[#buffer + 1] = "</td>"
    end
    table.insert(buffer, "</tr>")
  end
  return table.concat(buffer) .. "</table>"
end

local total = 0
for round = 1, REPEATS do
  rows[round][2] = ("x"):rep(round)
  total = total + #as_values() + #as_page()
end
print(total)
