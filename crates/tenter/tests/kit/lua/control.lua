local case = require "case"

local function steps(...)
  local first, last, step = ...
  local seen = {}
  for i = first, last, step do seen[#seen + 1] = i end
  return table.concat(seen, ",")
end
case("for", function() return steps(1, 2.5, 1), steps(1.0, 2, 1), steps(3, 1, -2), steps(1, 0, 1), steps(0, 1, 0.5) end)
case("for at the edges", function()
  return steps(math.maxinteger - 1, math.huge, 1), steps(math.mininteger + 3, math.mininteger, -2)
end)
case("closures in loops", function()
  local fs = {}
  for i = 1, 2 do fs[i] = function() i = i + 10 return i end end
  return fs[1](), fs[1](), fs[2]()
end)
case("repeat and goto", function()
  local text, n = "", 0
  repeat
    n = n + 1
    local is_done = n == 4
    if n % 2 == 0 then goto continue end
    text = text .. n
    ::continue::
  until is_done
  ::again::
  n = n - 1
  if n > 0 then text = text .. "." goto again end
  return text
end)

local function three() return 1, nil, 3 end
case("several values", function() return three(), (three()), select("#", three(), three()), select(-1, three()), three() end)
case("varargs", function() return (function(a, ...) return select("#", ...), a, #{ ... }, ... end)(1, 2, 3) end)
case("tail calls", function(turn)
  local function down(n) if n == 0 then return "bottom" end return down(n - 1) end
  return down(turn == 100 and 1000000 or 3)
end)
case("_ENV", function()
  local _ENV = { x = 1 }
  y = x + 1
  return _ENV.y, print
end)

local log
local function closer(name, failure)
  return setmetatable({}, { __close = function(_, e)
    log = log .. name .. "(" .. tostring(e) .. ")"
    if failure then error(failure, 0) end
  end })
end
case("closing", function()
  log = ""
  for i = 1, 3 do
    local a <close>, n <const> = closer "a", i
    local b <close> = n == 1 and closer "b"
    if n == 2 then break end
  end
  for _ in next, { 1 }, nil, closer "for" do end
  return log
end)
case("an error while closing", function()
  log = ""
  local _, e = pcall(function()
    local a <close> = closer "a"
    local b <close> = closer("b", "second")
    error("first", 0)
  end)
  return e, log
end)

case("error values", function()
  local value = {}
  return select(2, pcall(error, value)) == value, select("#", pcall(error)), xpcall(error, function(e) return e + 1 end, 1)
end)
case("yields across pcall, hooks and iterators", function()
  local t = setmetatable({}, { __index = function(_, k) return coroutine.yield(k) end })
  local f = coroutine.wrap(function()
    local _, e = pcall(function() error(t.key) end)
    for v in coroutine.yield, "state" do return e, v end
  end)
  return f(), f(7), f(8)
end)
case("states", function()
  local outer
  outer = coroutine.create(function()
    coroutine.yield(coroutine.status(outer), coroutine.wrap(coroutine.status)(outer))
    error { }
  end)
  local _, running, normal = coroutine.resume(outer)
  return running, normal, coroutine.status(outer), (coroutine.resume(outer)), coroutine.resume(outer)
end)
case("closing a coroutine", function()
  log = ""
  local co = coroutine.create(function()
    local a <close> = closer("a", "failed")
    local b <close> = setmetatable({}, { __close = function() log = tostring(coroutine.isyieldable()) end })
    coroutine.yield()
  end)
  coroutine.resume(co)
  local is_clean, e = coroutine.close(co)
  return is_clean, e, log, coroutine.status(co)
end)
