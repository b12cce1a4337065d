//! Expressions, by the type of their value. A few of them raise errors.

use super::Sort;

pub const SORTS: &[Sort] = &[
    Sort { letter: 'I', leaves: INTEGER_LEAVES, forms: &[INTEGERS, INTEGERS, INTEGER_CALLS] },
    Sort { letter: 'F', leaves: FLOAT_LEAVES, forms: &[FLOATS] },
    Sort { letter: 'N', leaves: "i ¦ x ¦ $I ¦ $F", forms: &[NUMBERS] },
    Sort { letter: 'S', leaves: STRING_LEAVES, forms: &[STRINGS] },
    Sort {
        letter: 'B',
        leaves: "late ¦ (turn % 3 == 0) ¦ (i < j) ¦ true ¦ false",
        forms: &[TESTS],
    },
    Sort {
        letter: 'A', leaves: ANY_LEAVES, forms: &["$I ¦ $F ¦ $S ¦ $B ¦ $O ¦ $T", ANY, ANY]
    },
    Sort { letter: 'O', leaves: "obj ¦ new(i) ¦ new(turn, Derived)", forms: &[OBJECTS] },
    Sort { letter: 'T', leaves: "map ¦ ({}) ¦ ({ i, x, p = s })", forms: &[TABLES] },
    Sort { letter: 'M', leaves: "$A ¦ i, x ¦ pass() ¦ upto(turn % 4)", forms: &[SEVERAL] },
    // A small integer, such as a position.
    Sort {
        letter: 'i',
        leaves: "1 ¦ 2 ¦ 0 ¦ 3 ¦ (-1) ¦ (-2) ¦ (turn % 4) ¦ (turn % 7 - 3) ¦ (i & 7)",
        forms: &["($I % 9 - 3) ¦ ($I & 3)"],
    },
    Sort { letter: 'k', leaves: KEYS, forms: &[] },
    Sort { letter: '.', leaves: "p ¦ q ¦ n ¦ z ¦ kind", forms: &[] },
    Sort { letter: '+', leaves: "+ ¦ - ¦ * ¦ / ¦ // ¦ % ¦ ^", forms: &[] },
    Sort { letter: '&', leaves: "& ¦ | ¦ ~ ¦ << ¦ >>", forms: &[] },
    Sort { letter: '<', leaves: "< ¦ <= ¦ > ¦ >= ¦ == ¦ ~=", forms: &[] },
];

const INTEGER_LEAVES: &str = "
    i ¦ j ¦ i ¦ j ¦ turn ¦ turn ¦ (turn & 0) ¦ 1 ¦ 2 ¦ 7 ¦ (-1) ¦ (-3) ¦ 255 ¦ 0x7fffffff
    9007199254740993 ¦ 0x0fffffffffffffff ¦ 0x1000000000000000 ¦ 0xfffffffffffffffe
    math.maxinteger ¦ math.mininteger ¦ ints[turn % #ints + 1] ¦ ints[turn // 8 + 1]
    (math.maxinteger - 80 + turn) ¦ ((1 << 60) - 80 + turn) ¦ (80 - turn)";

const INTEGERS: &str = "
    ($I + $I) ¦ ($I - $I) ¦ ($I * $I) ¦ (- $I) ¦ (~$I) ¦ ($I $& $I) ¦ ($I $& $I)
    ($I << $i) ¦ ($I >> turn) ¦ ($I << (turn - 20)) ¦ ($I >> 1) ¦ ($I & 0xffffffff)
    ($I // ($I | 1)) ¦ ($I % ($I | 1)) ¦ ($I // 8) ¦ ($I % 8) ¦ ($I // -1) ¦ ($I % -3) ¦ ($I // 7)
    ($I + $I * $I - $I) ¦ ($I | $I ~ $I & $I << 2) ¦ ($I * 6364136223846793005 + 1442695040888963407)
    ($B and $I or $I) ¦ (late and $I or $I) ¦ (($I & 0xffff) + 0.0 | $I)";

const INTEGER_CALLS: &str = "
    (#$S) ¦ (#list) ¦ (list[$i] or $I) ¦ count($M) ¦ digest($T) ¦ (pass($I, $A))
    math.abs($I) ¦ math.max($I, $I) ¦ math.min($I, $I, $I) ¦ math.fmod($I, $I | 1)
    (math.tointeger($F) or $I) ¦ (($S):byte($i) or 0) ¦ (($S):find($S, 1, true) or 0)
    ($O $+ $I) ¦ ($A $& $O) ¦ (- $O) ¦ (~$O) ¦ (#$O) ¦ joined($O, $S) ¦ joined($N, $O) ¦ ($S $+ $O)
    $O:get() ¦ $O.n ¦ ($O($M)) ¦ (tostring($I) + $I) ¦ (tonumber(tostring($I)) $& $I)
    (function(i) return i + $I end)($I) ¦ (function(...) local j, i = ... return (i or 0) - j end)($I, $I)";

const FLOAT_LEAVES: &str = "
    x ¦ y ¦ x ¦ y ¦ 0.0 ¦ (-0.0) ¦ 1.0 ¦ .5 ¦ 3. ¦ (-2.5) ¦ 1e15 ¦ 1e308 ¦ 0x1p-1074 ¦ 0x.8p1
    9007199254740992.0 ¦ 9223372036854775808 ¦ math.huge ¦ math.pi ¦ (turn / 4) ¦ (turn - 80.0)
    floats[turn % #floats + 1] ¦ floats[turn // 6 + 1]";

const FLOATS: &str = "
    ($F $+ $F) ¦ ($F $+ $N) ¦ ($N $+ $F) ¦ ($F + $F) ¦ ($F * $F) ¦ ($N / $N) ¦ ($N ^ $i) ¦ (- $F)
    ($F % 2) ¦ ($F // 1) ¦ ($F ^ 2) ¦ ($F ^ 0.5) ¦ (2 ^ $I) ¦ ($I + 0.0) ¦ ($F * 1) ¦ ($F + 0) ¦ ($F - $F * $F / 3)
    ($B and $F or $F) ¦ (late and $F or $F) ¦ math.sqrt($N) ¦ math.abs($F) ¦ math.fmod($F, $N)
    math.max($F, $F) ¦ math.min($F, $F) ¦ math.sin($N) ¦ math.cos($N) ¦ math.exp($i) ¦ math.log($N)
    math.log($N, $i) ¦ math.atan($N, $N) ¦ (select(2, math.modf($F))) ¦ ('1.5' $+ $N)";

const NUMBERS: &str = "
    $I ¦ $F ¦ $I ¦ $F ¦ ($N + $N) ¦ ($N * $N) ¦ ($N - $N) ¦ (- $N) ¦ (late and $F or $I) ¦ ($B and $I or $F)
    math.floor($N) ¦ math.ceil($N) ¦ math.abs($N) ¦ math.max($N, $N) ¦ math.min($N, $N) ¦ (math.modf($N))
    (tonumber($S) or $N) ¦ ('0x10' $+ $F) ¦ ($N + ' 12 ')";

const STRING_LEAVES: &str = r#"
    s ¦ r ¦ s ¦ r ¦ ("") ¦ ("a") ¦ ("12") ¦ ("p") ¦ ("abcdefgh") ¦ ('\0\1\255') ¦ ("\u{7FF}\x41\65\z  \t")
    ([[a "b" c]]) ¦ ("The quick (brown) fox, 42") ¦ texts[turn % #texts + 1] ¦ texts[turn // 9 + 1]"#;

const STRINGS: &str = "
    ($S .. $S) ¦ ($S .. $I) ¦ ($I .. $S .. plain($F)) ¦ (plain($N) .. '') ¦ ($S .. $S .. $S .. $S)
    tostring(plain($A)) ¦ tostring($O) ¦ type($A) ¦ (math.type($N)) ¦ ($B and $S or $S)
    $S:sub($i) ¦ $S:sub($i, $i) ¦ $S:sub($I, $I) ¦ $S:upper() ¦ $S:lower() ¦ $S:reverse()
    $S:rep($i) ¦ $S:rep($i, $S) ¦ string.char($I & 255, turn) ¦ utf8.char($I & 0x7fffffff)
    ($S:match('$P') and 'found' or $S) ¦ ($S:gsub('$P', $R)) ¦ table.concat(list, $S) ¦ ('%5s|%d'):format(turn, $I)";

const TESTS: &str = "
    ($I $< $I) ¦ ($I $< $F) ¦ ($F $< $I) ¦ ($F $< $F) ¦ ($N $< $N) ¦ ($S $< $S) ¦ ($O $< $O) ¦ ($O $< $I)
    ($A == $A) ¦ ($A ~= $A) ¦ (not $A) ¦ (not ($F $< $F)) ¦ ($B and $B) ¦ ($B or $B) ¦ rawequal($A, $A)
    math.ult($I, $I) ¦ (map[$k] == nil) ¦ (i $< i + 0.0) ¦ (next($T) == nil)";

const ANY_LEAVES: &str = "
    a ¦ b ¦ a ¦ b ¦ (nil) ¦ (false) ¦ $I ¦ $F ¦ $S ¦ map.$. ¦ mixed[turn % 13 + 1] ¦ mixed[turn // 8 + 1]";

const ANY: &str = "
    ($A and $A) ¦ ($A or $A) ¦ (late and $A or $A) ¦ $N ¦ $T[$k] ¦ $T.$. ¦ map[pass($A)] ¦ $O.$. ¦ list[$N]
    rawget($T, $k) ¦ (pass($M)) ¦ (select(-1, $A, $M)) ¦ tonumber($S) ¦ math.tointeger($N) ¦ getmetatable($A)
    setmetatable({}, { __index = $T })[$k] ¦ setmetatable({}, { __index = function(_, k) return k, 1 end })[$A]";

const OBJECTS: &str = "
    new($I) ¦ new($I, Derived) ¦ new($I, $B and Class or Derived) ¦ $O:plus($I) ¦ (late and $O or $O)";

const TABLES: &str = "
    ({ $M }) ¦ ({ $A, $A; $M }) ¦ ({ p = $A, q = $A }) ¦ ({ q = $A, $A, p = $A, }) ¦ ({ [$k] = $A, [$k] = $A })
    ({ $A, nil, $A, [10] = $A, z = $T }) ¦ table.pack($M) ¦ ($B and map or $T) ¦ ({ table.unpack(list) })
    ({ (pass($M)) }) ¦ ({ upto(turn % 60) }) ¦ table.move(list, 1, $i, $i, {})";

const SEVERAL: &str = "
    $A, $M ¦ $A, $A ¦ pass($M) ¦ (pass($M)) ¦ upto($i, $M) ¦ select(2, $A, $M) ¦ table.unpack(list) ¦ nil, nil
    table.unpack($T, $i, $i) ¦ $S:byte(1, $i) ¦ $O($M) ¦ pcall(pass, $M) ¦ (function(p, ...) return ..., p, ... end)($M)
    (function(...) local t = { ... } return t[1], select('#', ...), t[2] end)($M) ¦ (function(p, q, z) return z, q, p end)($M)";

const KEYS: &str = "
    1 ¦ 2 ¦ 3 ¦ 4 ¦ 0 ¦ -1 ¦ 2.0 ¦ 2.5 ¦ -0.0 ¦ 'p' ¦ 'q' ¦ 'z' ¦ true ¦ s ¦ i ¦ turn % 9 ¦ turn % 9 + 0.0
    'k' .. turn % 5 ¦ ('pqz'):sub(turn % 3 + 1, turn % 3 + 1) ¦ 2^53 ¦ 1 << 62 ¦ 2^62 ¦ list ¦ print ¦ $I";
