local case = require "case"
local most, least = math.maxinteger, math.mininteger

case("wrapping", function() return most + 1, least - 1, most * 2, -least, least // -1, least % -1 end)
case("wrapping late", function(turn) return most - 80 + turn > 0, (1 << 60) - 90 + turn < 1 << 60 end)
case("division", function() return 7 // 2, -7 // 2, 7 % -2, -7 % 2, 7 / 2, 7.5 // 2, -7.5 % 2, 1 // 0.0, 5 % -math.huge end)
case("shifts", function() return 1 << 63, 1 << 64, -1 >> 1, 8 << -2, 8 >> -2, -1 >> least, ~5, 6 ~ 3, 2.0 | 1 end)
case("precedence", function() return -2 ^ 2, 2 ^ 3 ^ 2, 1 .. 2 .. 3, 1 | 2 ~ 3 & 4 << 1, not 1 == 2, 1 < 2 == true end)
case("numerals", function() return 0xffffffffffffffff, 9223372036854775808, 0x.8p1, 3., .5e1, 1e15, 1e100, -0.0 end)
case("mixed order", function() return most < 2^63, most + 0.0 == 2^63, most == 2^63, (1 << 53) + 1 > 2^53, least <= -2^63 end)
case("not a number", function() local n = 0 / 0 return n == n, n < n, not (n >= 1), n ~= n end)
case("coercion", function() return "10" + 1, "0x10" * "2", "1e1" - 0, " 3 " // 2, -"2", 1.0 .. "", 10 == "10" end)
case("bytes", function() return #"\u{20AC}", "\x41\65\z
  b", "a\0b" < "a\0c", "\xff" > "a", [==[
]]]==] end)
case("truth", function() return nil and 1, false or nil, 0 and "", nil or false, not nil end)

case("keys", function()
  local t = { [1.0] = "one", [2^53] = "big", p = "named", [-0.0] = "zero" }
  return t[1], t[1 << 53], t["p"], t[("p"):rep(1)], t[0], t["1"], math.type(next { [3.0] = 0 })
end)
case("filled backwards", function()
  local t = {}
  for i = 20, 1, -1 do t[i] = i end
  t[#t] = nil
  return #t, t[19], t[20]
end)
case("removal during next", function()
  local t, sum = { 1, 2, 3, p = 4, q = 5, [9] = 6 }, 0
  for k, v in pairs(t) do t[k], sum = nil, sum + v end
  return sum, next(t)
end)
case("a large float as a missing key", function()
  return setmetatable({}, { __index = function(_, k) return k end })[-2^63]
end)
case("order of assignment", function()
  local t, i = {}, 1
  i, t[i] = 2, "first"
  return t[1], t[2]
end)

local function operands(event)
  return function(a, b) return event .. ":" .. type(a):sub(1, 1) .. type(b):sub(1, 1), "dropped" end
end
local hooks = {}
for event in ("add sub mul div mod pow idiv band bor bxor shl shr unm bnot concat len index call"):gmatch "%a+" do
  hooks["__" .. event] = operands(event)
end
local o = setmetatable({}, hooks)
case("arithmetic hooks", function() return o + 1, 1 - o, o * o, "1" / o, o % 1, o ^ 1, o // 1, -o end)
case("other hooks", function() return o & 1, 1.5 | o, o ~ "x", o << 1, o >> 1, ~o, o .. 1, #o, o.p, o(1) end)
case("comparing hooks", function()
  local m = { __eq = function() return 0 end, __lt = function(a) return a == 1 end, __le = function() end }
  local a, b = setmetatable({}, m), {}
  return a == b, b ~= a, a == 1, 1 < a, 1 > a, a <= b, rawequal(a, b)
end)
case("__newindex", function()
  local store = {}
  local t = setmetatable({ own = 1 }, { __newindex = store })
  t.own, t.new = nil, 2
  t.own = 3
  return t.own, t.new, store.own, store.new
end)

local Base = { name = function() return "base" end }
local Middle = setmetatable({}, { __index = Base })
local object = setmetatable({}, { __index = Middle })
case("classes change while hot", function(turn)
  if turn == 70 then Base.name = function() return "changed" end end
  if turn == 75 then Middle.name = function() return "middle" end end
  if turn == 80 then object.name = function() return "own" end end
  if turn == 85 then object.name, Middle.name = nil, nil end
  if turn == 90 then getmetatable(Middle).__index = function() return type end end
  if turn == 95 then setmetatable(object, nil) end
  return object:name()
end)
