//! Statements: control, tables, metatables, closing and coroutines.

use super::Sort;

pub const SORTS: &[Sort] = &[
    Sort {
        letter: 'E',
        leaves: "$= ¦ emit($A) ¦ emit($M)",
        forms: &[
            "$=",
            "emit($I) ¦ emit($F) ¦ emit($N) ¦ emit($S) ¦ emit($B) ¦ emit($M)",
            "emit(pcall(function() return $L end)) ¦ emit(pcall(function() emit($L) end))",
            "emit(pcall(function() $X end)) ¦ emit(pcall(function(a, b) $X end, $A, $A))",
            CONTROL,
            FUNCTIONS,
            TABLES,
            METATABLES,
            ERRORS,
            COROUTINES,
        ],
    },
    Sort { letter: '=', leaves: ASSIGNMENTS, forms: &[] },
    // The body of a loop.
    Sort {
        letter: 'W',
        leaves: "$E",
        forms: &["$E ¦ $E if $B then break end ¦ if $B then goto next$# end $E ::next$#::"],
    },
];

const ASSIGNMENTS: &str = "
    i = $I ¦ j = $I ¦ i = i + $I ¦ x = $F ¦ y = $F ¦ x = x + $F ¦ a = $A ¦ b = $A ¦ i, j = j, i + $I
    s = $S:sub(1, 30) ¦ r = (r .. $S):sub(-12) ¦ a, b = $M ¦ a, x, b = b, $F, $M ¦ map[$k] = $A ¦ map.$. = $A
    obj.n = $I ¦ list[#list] = $I ¦ map.p, map.q = map.q, map.p";

const CONTROL: &str = "
    if $B then $E end ¦ if $A then $E else $E end ¦ if $B then $E elseif $A then $E else $E end ¦ if late then $E end
    for j = 1, $i do $W end ¦ for j = $i, 1, -1 do i = i + j; $W end ¦ for j = $i, $i, $i | 1 do emit(j) j = 0 end
    for y = 0.5, $i do $W end ¦ for y = 1, 0, -0.25 do x = x + y end ¦ for j = 1, turn / 30 do $W end
    do local n = 0 for k = real($N), real($N), real($N) do emit(k) n = n + 1 if n > 2 then break end end end
    do local n = 0 for k = $I, $I do emit(k) n = n + 1 if n > 2 then break end end end
    for j = math.maxinteger - 2, math.maxinteger, turn % 3 + 1 do $W end ¦ for j = math.mininteger + 1, -math.huge, -1 do $W end
    for j = 1, 20 do i = i + $I end ¦ for j = 1, 20 do x = x * 0.5 + $F end ¦ for j = 1, 12 do $= end
    do local n = 0 while n < 3 and $B do n = n + 1; $W end end
    do local n = 0 repeat local done = n > 1; n = n + 1; $E until done or $B end
    do local n = 0 ::again$#:: n = n + 1; $E if n < 3 and $B then goto again$# end end
    do for p = 1, 3 do for q = 1, 3 do if p * q == turn % 7 then goto out$# end $= end end ::out$#:: end
    do local i, x = $I, $F; $E emit(i, x) end ¦ do local a, b, s = $A, $A, $S; $E end ¦ do local a, b; $E emit(a, b) end
    do local c <const> = $I; local d <const> = $S; emit(c + $I, d .. c, (function() return c, d end)()) end
    do local _ENV = setmetatable({ g = $A }, { __index = _ENV }); h = $A; $E emit(g, h, rawget(_ENV, 'i')) end
    do g = $A; emit(g, _ENV.g, _G['g']); g = nil end";

const FUNCTIONS: &str = "
    do local fs = {} for j = 1, 3 do local i = $I; fs[j] = function() i = i + j; return i, $A end end emit(fs[1]()) emit(fs[3]()) emit(fs[1]()) end
    do local fs, n = {}, 0 while n < 2 do n = n + 1; local a = n; fs[n] = function(v) a, v = v, a; return v end end emit(fs[1]($A), fs[2](0), fs[1]()) end
    do local fs = {} for k, v in ipairs(list) do fs[k] = function() k = k + v; return k end end emit(fs[1](), fs[#fs](), fs[1]()) end
    do local function f(i, a) $E return $M end emit(f($I, $M)) emit((f($I))) end
    do local function f(...) local a, b = ...; $E return select('#', ...), ... end emit(f($M)) end
    do local function f(n, i) if n == 0 then return i end return f(n - 1, $I) end emit(f(turn % 9, $I)) end
    do local function f(n) if n <= 0 then return $N end return f(n - 1) + $N end emit(f($i)) end
    do local odd; local function even(n, ...) if n == 0 then return ... end return odd(n - 1, n, ...) end function odd(n, ...) return even(n, select(2, ...)) end emit(even(turn % 20, $M)) end
    do local t = { u = {} } function t.u.f(a) return a, $A end function t.u:m(...) return self == t.u, ... end emit(t.u.f 'text', t.u:m { }, t.u:m($M)) end
    do local function bump() $= end bump(); $E bump() end
    do local f = $B and pass or late and count or obj; emit(f($M)) end
    for k, v, z in function(last, n) if n < last then return n + 1, $M end end, $i, 0 do emit(k, v, z); $W end
    emit(load([=[local emit, turn, late, i, j, x, y, s, r, a, b = ...; return i + j, x * turn, s .. r, g]=])(emit, turn, late, $I, j, $F, y, $S, r))
    emit(pcall(load('local v = ...; g = v; return g $+ ' .. (turn // 30 + 1) .. ', _ENV.p', '=chunk', 't', { p = $A }), $A))
    do local parts, n = { 'return ', tostring($I), ' $& ', '3, ...' }, 0 emit(load(function() n = n + 1 return parts[n] end)($M)) end
    emit(load('return ' .. ('%q, %q, %q'):format($S, $I, $F))())";

const TABLES: &str = "
    if #list < 12 then list[#list + 1] = $I else list[#list] = nil end ¦ if #list < 12 then table.insert(list, $I) end
    if #list < 12 then table.insert(list, turn % #list + 1, $I) end ¦ if #list > 2 then emit(table.remove(list)) end
    if #list > 2 then emit(table.remove(list, turn % #list + 1)) end ¦ map[$k] = nil ¦ rawset(map, $k, $A)
    do table.sort(list) emit(table.unpack(list)) end ¦ do table.sort(list, function(p, q) return p > q end) emit(list[1]) end
    do local t = { $S, $S, $S, $S } table.sort(t) emit(table.concat(t, ',')) end
    do local t = { $O, $O, $O } table.sort(t) emit(t[1].n, t[2].n, t[3].n) end
    emit(digest(map)) ¦ for k, j in ipairs(list) do if k > 3 then break end $W end ¦ for k, a in ipairs($T) do emit(k, a) end
    do local t = $T; t[$k] = $A; t.$. = $A; emit(t[$k], t.$., digest(t)) end
    do local t = $T; for k in pairs(t) do if type(k) ~= type($A) then t[k] = nil end end emit(digest(t)) end
    do local t, n = $T, 0; local k = next(t) while k ~= nil do t[k] = nil; n = n + 1; k = next(t, k) end emit(n, next(t)) end
    do local t = $T; for k, v in next, t do t[k] = type(v) end emit(digest(t)) end
    do local t = {} for j = 1, turn % 20 do t[j] = $N end emit(#t, t[1], t[#t]); t[#t] = nil; emit(#t, digest(t)) end
    do local t = {} for j = turn % 12, 1, -1 do t[j] = j end emit(#t, table.unpack(t)) end
    do local t = { 1, p = 2 } for j = 2, 12 do local old = t[1] + t.p; t[j] = old; t['k' .. j] = j; t[1] = t[j] + t.p end emit(digest(t)) end
    do local t = { upto(8) } t[turn % 8 + 1] = nil; t[$k] = $A; t[turn % 5 + 1] = $A; emit(digest(t), table.unpack(t, 1, 9)) end
    do local t = $T; local u = $B and t or map; t.p = $A; u.p = $A; t[1] = $A; u[$k] = $A; emit(t.p, t[1], u.q) end
    do local t = { p = 1, q = 2 } t.p = nil; t[$k] = $A; t.p = $A; t.z = t.q; emit(digest(t), t.p, t.z) end
    do local t, n = {}, 1; n, t[n], t.p = 2, $A, $M; emit(n, t[1], t[2], t.p) end
    emit(table.unpack(table.move({ upto(6) }, $i, $i, $i), -3, 9))";

const METATABLES: &str = "
    setmetatable(obj, $B and Class or Derived) ¦ if turn == 75 then Class.get = function(self) return self.n ~ $# end end
    if turn % 40 == 0 then function Derived.__add(p) return turn end end ¦ Derived.get = late and Class.get or nil
    if turn == 80 then Class.__index = function(_, k) return Class[k] end end ¦ Class.kind = $A ¦ obj.kind = late and $A or nil
    if turn == 78 then Class.__eq, Derived.__len, Class.__lt = nil end ¦ if turn == 85 then setmetatable(obj, nil) end
    setmetatable(map, late and { __index = function(_, k) return type(k) end } or nil) ¦ setmetatable(map, { __index = list })
    setmetatable(map, turn % 25 > 20 and { __newindex = function(t, k, v) emit(k) rawset(t, k, v) end } or nil)
    do local store = {} local t = setmetatable({ p = 1 }, { __newindex = store, __index = store }) t[$k] = $A; t.p = $A; t.p = $A; emit(t.p, digest(t), digest(store)) end
    do local m = {} local t = setmetatable({}, m) emit(t.p) m.__index = $T; emit(t.p) m.__index = nil; emit(t.p, #t) m.__len = function() return $A end emit(#t) end
    do local t = $T for _ = 1, turn % 5 do t = setmetatable({}, { __index = t, __newindex = t }) end t.z = $A; emit(t.p, t[1], rawget(t, 'z'), t.z) end
    for k, v in pairs(setmetatable({}, { __pairs = function() return ipairs(list) end })) do i = i + k * v end
    for k, a in ipairs(setmetatable({}, { __index = function(_, n) if n < 3 then return $A end end })) do emit(k, a) end
    do local t = setmetatable({}, { __metatable = $A }) emit(getmetatable(t), pcall(setmetatable, t, {})) end
    emit(setmetatable({}, { __call = $O })($M)) ¦ emit(rawlen($O), rawequal(obj, $O), $O == $O)
    do local t = setmetatable({}, { __concat = function(p, q) emit(p, q) return s end }) local p, q = $S, $I; reserve() emit(p .. q .. t .. p .. q) end
    do local t = setmetatable({}, { __len = function() return 3 end, __index = function(_, n) return n * 2 end, __newindex = function(_, k, v) emit(k, v) end }) table.insert(t, turn % 4 + 1, $A) emit(table.concat(t, $S), table.remove(t, 2), table.unpack(t)) end
    do getmetatable('').__call = late and string.len or nil; emit(pcall($S)) end
    do debug.setmetatable(0, late and { __index = math, __len = math.abs } or nil) emit(pcall(function() return #$I, ($N):floor() end)) end";

/// The reference gives a division by zero the line of the last call, so one comes before each `$X`.
const ERRORS: &str = "
    emit(pcall(function() $E error($A) end)) ¦ emit(pcall(function() $E if $B then error($S, turn % 3) end return $M end))
    emit(pcall(error, $A)) ¦ emit(pcall(assert, $M)) ¦ emit(pcall(function() return assert($B, $A) end))
    emit(xpcall(function(a) $E pass() $X end, function(e) emit(e) return $M end, $A))
    emit(select(2, pcall(error, $O)):get()) ¦ emit(pcall(pcall, error, $A))
    emit(pcall(function() local ok, e = pcall(function() $X end); $E error(e, 0) end))
    do local function check(v) if not v then error('refused', 2) end end emit(pcall(function() $E check($B) end)) end
    do local c <close> = closer('c'); $E end ¦ do local c <close>, d <const> = $B and closer('c'), $A; local e <close> = nil; $E end
    emit(pcall(function() local c <close> = closer('c', $A); local d <close> = closer('d', $B and 'failed'); $E return $M end))
    emit(pcall(function() local c <close> = closer('c'); $E pass() $X end))
    for j = 1, 3 do local c <close> = closer(j); $W end ¦ for k, j in ipairs(list), list, #list - 2, closer('for') do $W end
    do do local c <close> = closer('c'); if $B then goto past$# end $E end ::past$#:: end
    emit((function() local c <close> = closer('c'); return pass($M) end)())";

const COROUTINES: &str = "
    drive(function(a, b) $E a, b = pause($M); $E return $M end, $M) ¦ emit(pause($M)) ¦ for j, y in range($i) do $W end
    drive(function() emit(pcall(function() emit(pause($A)); $E pass() $X end)) pause() end)
    drive(function() emit(xpcall(function() pause(1) error($A) end, function(e) return e, 1 end)) $X end)
    drive(function() local c <close> = closer('c', $B and 'failed'); for j = 1, $i + 2 do pause(j); $W end end)
    drive(function() local c <close> = setmetatable({}, { __close = function() emit(pause('closing')) end }); $E end)
    drive(function() local t = setmetatable({}, { __index = function(_, k) return pause(k) end, __add = function() return pause(1) end, __lt = function() return pause(2) end, __concat = function() return pause(3) end }) emit(t.$., t + $N, t < t, joined($S, t)) end)
    drive(function() for k in function(_, n) if n < 2 then pause(n) return n + 1 end end, nil, 0 do $W end end)
    drive(function() local outer = coroutine.running() drive(function() emit(coroutine.status(outer), coroutine.resume(outer)); $E end) pause($A) end)
    drive(function() local function down(n) if n > 0 then return down(n - 1) + pause(n) end return 0 end return down($i) end)
    do local f = coroutine.wrap(function(...) emit(coroutine.yield(...)); $= return $A end) emit(f($M)) emit(f($M)) emit(pcall(f)) end
    emit(pcall(coroutine.wrap(function() local c <close> = closer('c'); $X end)))
    do turns = turns or coroutine.wrap(function(n) while true do n = n + coroutine.yield(n) end end) emit(turns($I)) end
    emit(coroutine.isyieldable(), select(2, coroutine.running())) ¦ drive($C, $M)";
