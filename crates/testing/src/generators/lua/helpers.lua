local function plain(v)
  local kind = type(v)
  if kind == "table" or kind == "function" or kind == "thread" or kind == "userdata" then return kind end
  if v ~= v then return "not a number" end
  return v
end

local function emit(...)
  for n = 1, select("#", ...) do
    local v = plain((select(n, ...)))
    io.write(math.type(v) == "float" and ("%.17g~"):format(v) or type(v) == "string" and "'" .. v or tostring(v), " ")
  end
end

local ints = { 0, 1, -1, 63, 64, 255, 1 << 31, (1 << 53) + 1, 1 << 60, -(1 << 60) - 1, math.maxinteger, math.mininteger, -5 }

local floats = { 0.0, -0.0, 1.0, -2.5, 1e15, 2^53, 2^63, -2^63, 1e308, 5e-324, 1/0, -1/0, 0/0, 0.1, 1e-40, 3.0, 1e100 }

local texts = { "", "a", "10", " 0x1F ", "1e2", "-.5", "hello world", "a\0b\r\n1\"\\", "\xff\x80", "h\u{e9}\u{20ac}\u{1F600}", "k=v, (a(b)c)" }

local list = { 3, 1, 4, 1, 5 }

local map = { 10, 20, 30, p = 1, q = 2.5, [2.5] = "half", [true] = false }

local function real(v) return v == v and v or 1 end

local function pass(...) return ... end

local function count(...) return select("#", ...) end

local function upto(n, ...) if n <= 0 then return ... end return upto(n - 1, n, ...) end

local function reserve()
  -- Some releases of the reference use freed memory if the stack grows during `__concat`.
  table.unpack({}, 1, 120)
end

local function joined(p, q) reserve() return p .. q end

local function digest(t)
  local sum = 0
  for k, v in pairs(t) do sum = sum + #tostring(plain(k)) * 31 + #tostring(plain(v)) + (math.type(v) == "integer" and v or 0) end
  return sum
end

local function closer(name, fails)
  return setmetatable({}, { __close = function(_, e) emit(name, e) if fails then error(fails, 0) end end })
end

local function range(n)
  return coroutine.wrap(function() for k = 1, n do coroutine.yield(k, k * 0.5) end end)
end

local function drive(f, ...)
  local co = coroutine.create(f)
  emit(coroutine.resume(co, ...))
  for n = 1, 4 do if coroutine.status(co) == "suspended" then emit(coroutine.resume(co, n, turn)) end end
  emit(coroutine.status(co), coroutine.close(co))
end

local function pause(...) if coroutine.isyieldable() then return coroutine.yield(...) end return 0 end

local function worth(v) return type(v) == "table" and rawget(v, "n") or math.type(v) == "integer" and v or 3 end

local Class = { kind = "class" }
Class.__index = Class
function Class:get() return self.n end
function Class:plus(n) return setmetatable({ n = self.n + n }, getmetatable(self)) end
for n, event in ipairs { "add", "sub", "mul", "div", "mod", "pow", "idiv", "band", "bor", "bxor", "shl", "shr", "unm", "bnot", "concat" } do
  Class["__" .. event] = function(p, q) return worth(p) * n - worth(q), "dropped" end
end
function Class.__eq(p, q) return worth(p) & 1 == worth(q) & 1 and 0 end
function Class.__lt(p, q) return worth(p) < worth(q) or nil end
function Class.__le(p, q) return worth(p) <= worth(q) and "yes" end
function Class:__len() return self.n & 3 end
function Class:__call(...) return self.n, ... end
function Class:__tostring() return "<" .. self.n .. ">" end

local Derived = setmetatable({ __name = "Derived" }, Class)
for k, v in pairs(Class) do if k:sub(1, 2) == "__" then Derived[k] = v end end
Derived.__index = Derived
function Derived:get() return -self.n end

local function new(n, class) return setmetatable({ n = n }, class or Class) end

local obj = new(5)

local mixed = { 1, 2.0, "3", "x", true, false, map, obj, type, -0.0, 1 << 62, 1.5 }
