local case = require "case"
local outer, t = nil, { list = {} }

case("global", function() return missing + 1 end)
case("local", function() local v = {} return v .. "" end)
case("upvalue", function() return outer.p end)
case("field", function() t.list.p.q = 1 end)
case("method", function() t:absent() end)
case("call", function() t.absent() end)
case("length", function() return #t.absent end)
case("order", function() return 1 < "2" end)
case("__name", function() return -setmetatable({}, { __name = "Point" }) end)
case("not an integer", function(turn) local v = turn < 90 and 1.0 or 1.5 return v | 0 end)
case("not a numeral", function() return "ten" + 1 end)
case("division", function(turn) return 0 // math.min(turn - 90, 0) end)
case("key", function() t[0 / 0] = 1 end)
case("limit", function() for _ = 1, {} do end end)
case("step", function() for _ = 1, 2, 0 do end end)
case("closing", function() local v <close> = 1 end)
case("argument", function() return ("x"):rep {} end)
case("alias", function() local f = math.floor return f() end)
case("range", function() table.insert({}, 3, 0) end)
case("pattern", function() return ("x"):find "[a" end)
case("protected", function() setmetatable(setmetatable({}, { __metatable = 1 }), {}) end)
case("a false hook", function() return setmetatable({}, { __add = false }) + 1 end)
case("a zero in a constant", function() return "a\0b" | 1 end)
case("wrap", function(turn)
  local f = coroutine.wrap(function() if turn > 50 then coroutine.yield() end error "inside" end)
  f()
  f()
end)
case("assert", function(turn) assert(false, turn < 90 and "text" or 1) end)
case("bare assert", function() assert(nil) end)

local function refuse() error("refused", 2) end
case("level", function()
  refuse()
end)

for _, source in ipairs {
  "x = = 1", "if x then\n\n", "x = 'open", "x = 1e+", "x = '\\q'", "goto l", "break", "::l:: ::l::", "for k do end",
  "local c <const> = 1; c = 2", "function f() return ... end", "x = { 1 2 }", "return 1 2",
} do print(select(2, load(source, "=chunk"))) end
