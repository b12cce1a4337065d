//! Statements that may well raise an error, whose message names a variable or a token.

use super::Sort;

pub const SORTS: &[Sort] = &[
    Sort { letter: 'X', leaves: OPERATIONS, forms: &[OPERATIONS, OPERATIONS, OTHERS] },
    // An operand of any type, in each kind of place that a message can name.
    Sort { letter: 'v', leaves: OPERANDS, forms: &[] },
    Sort { letter: 'Y', leaves: BAD_CHUNKS, forms: &[] },
];

const OPERANDS: &str = "
    a ¦ b ¦ a ¦ b ¦ i ¦ s ¦ undefined ¦ map.$. ¦ map[1] ¦ map[i] ¦ map['q'] ¦ obj.missing ¦ (nil) ¦ ('text') ¦ (1.5)
    (true) ¦ ({}) ¦ pass(a) ¦ (a or b) ¦ mixed[turn % 13 + 1] ¦ (late and s or i) ¦ io.stdout
    setmetatable({}, { __name = 'Named' })";

const OPERATIONS: &str = "
    return $v $+ $v ¦ return $v $& $v ¦ return $v $< $v ¦ return - $v ¦ return ~$v ¦ return $v $+ 1 ¦ return 2 $< $v
    return $v $& 1 ¦ return $N $& $N ¦ return #plain($v) ¦ return #undefined ¦ return 'x' .. undefined .. s
    return $S .. map.none ¦ return s .. obj.missing .. {} ¦ return $v.$. ¦ return $v[$k] ¦ return $v.p.q
    local t = $v; t.z = 1 ¦ undefined.p = $A ¦ map.none[i] = 1 ¦ map[pass($A)] = 1 ¦ return { [$A] = 1 }
    return undefined($M) ¦ map.none() ¦ obj:missing($A) ¦ return $v:len() ¦ local f = plain($v); f() ¦ return (plain($A))()
    return $I // (80 - turn) ¦ return $I % (80 - turn)";

const OTHERS: &str = "
    for k = $v, 2 do break end ¦ for k = 1, $v do break end ¦ for k = 1, 2, $v do break end ¦ for k in plain($v) do break end
    local c <close> = $v ¦ for k in next, {}, nil, $v do end ¦ error($A) ¦ error($S, 2) ¦ error() ¦ assert($v)
    return setmetatable({}, { __index = function(_, k) error(k, 2) end }).$. ¦ return setmetatable({}, { __add = plain($v) }) + 1
    return setmetatable({}, { __index = $v }).$. ¦ return tostring(setmetatable({}, { __tostring = function() return plain($v) end }))
    return setmetatable($B and {}, $i) ¦ return s:rep($B) ¦ local f = $C; return f($v, $v) ¦ return coroutine.close(coroutine.running())
    return load([==[$Y]==]) ¦ return load([==[local p = 1 $Y]==], '=text') ¦ return load('return 1', 'name', 'b')
    return load([[local t = ...; return t.p.q]], ('long name '):rep(turn // 10))($v)";

const BAD_CHUNKS: &str = r#"
    x = = 1 ¦ x = 1 + ¦ f(1, ¦ if x then ¦ for k = 1 do end ¦ for k do end ¦ local 1 ¦ x = "open ¦ x = 1e+ ¦ x = '\q'
    goto nowhere ¦ break ¦ ::l:: ::l:: ¦ local c <const> = 1; c = 2 ¦ local c <other> = 1 ¦ return 1 2 ¦ x = { 1 2 }
    function f() return ... end ¦ x.y:z = 1 ¦ f() = 1 ¦ x = [[open ¦ goto l; local v; ::l:: print(v) ¦ x y ¦ end ¦ x = @"#;
