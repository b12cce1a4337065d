-- Compiles one of Teal's own modules some number of times, and prints the result.
local teal = require("tl")
local source = assert(io.open("teal/ast.tl")):read("*a")
local compiled
for _ = 1, tonumber(arg[1]) do compiled = teal.gen(source) end
io.write(compiled)
