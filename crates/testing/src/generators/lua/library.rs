//! Calls of the standard library, with their patterns and formats.

use super::Sort;

pub const SORTS: &[Sort] = &[
    Sort { letter: 'L', leaves: CONVERSIONS, forms: &[MATCHING, FORMATS, PACKING, UTF8, OTHERS] },
    Sort { letter: 'P', leaves: "$p ¦ $p$p ¦ ($p)$p", forms: &[PATTERNS] },
    Sort { letter: 'p', leaves: "$c ¦ $c+ ¦ $c* ¦ $c- ¦ $c?", forms: &[] },
    Sort { letter: 'c', leaves: CLASSES, forms: &[] },
    Sort { letter: 'R', leaves: REPLACEMENTS, forms: &[] },
    // A format's flags, width and precision.
    Sort {
        letter: 'w',
        leaves: "1 ¦ 5 ¦ -8 ¦ 08 ¦ + ¦ # ¦ .3 ¦ .0 ¦ 12.4 ¦ +.10 ¦ -#20",
        forms: &[],
    },
    Sort { letter: 'o', leaves: "< ¦ > ¦ = ¦ ! ¦ <!4 ¦ >!2", forms: &[] },
    Sort {
        letter: 'n',
        leaves: "b ¦ B ¦ h ¦ H ¦ i3 ¦ I3 ¦ i ¦ l ¦ j ¦ J ¦ T ¦ i7 ¦ I9 ¦ i16",
        forms: &[],
    },
    Sort { letter: 'g', leaves: NUMERAL_PARTS, forms: &[] },
    // Functions that never print an address or the sign of a NaN, and make nothing large.
    Sort { letter: 'C', leaves: FUNCTIONS, forms: &[] },
];

const PATTERNS: &str = "
    $p$P ¦ $P$p ¦ ($P) ¦ ^$P ¦ $P$$ ¦ ()$P() ¦ ($p)$P%1 ¦ %b()$p ¦ %f[%w]$P ¦ $P%f[%W] ¦ ($p)($p) ¦ (($p)$p)";

const CLASSES: &str = r"
    . ¦ . ¦ a ¦ l ¦ o ¦ 1 ¦ %a ¦ %d ¦ %w ¦ %s ¦ %p ¦ %l ¦ %u ¦ %x ¦ %c ¦ %g ¦ %A ¦ %S ¦ %W ¦ %. ¦ %(
    [a-f] ¦ [^%s] ¦ [%d,=] ¦ []a] ¦ [^a-z0] ¦ [a-] ¦ \000 ¦ [\128-\255]";

const REPLACEMENTS: &str = "
    '' ¦ '<%0>' ¦ '%1%%' ¦ '-' ¦ 7 ¦ { a = 'A', l = false, ['1'] = 1.5 } ¦ string.upper
    function(p, q) return q end ¦ function(...) return count(...) end";

const MATCHING: &str = "
    $S:find('$P') ¦ $S:find('$P', $i) ¦ $S:find($S, $i, $B) ¦ $S:find($S) ¦ $S:match('$P') ¦ $S:match('$P', $i)
    $S:gsub('$P', $R) ¦ $S:gsub('$P', $R, $i) ¦ $S:gsub('$P', '%2') ¦ $S:gsub('$P', function() return plain($A) end)
    (function() for p, q in $S:gmatch('$P') do emit(p, q) end end)() ¦ $S:gmatch('$P', $i)()
    string.match($I, '$P') ¦ $S:match(('$P'):sub($i, $i)) ¦ $S:gsub('$P', $S)";

const FORMATS: &str = "
    ('%$wd|%i'):format($I, $I) ¦ ('%$wx %X %$wo'):format($I, $I, $I) ¦ ('%d'):format($N) ¦ ('%c%%'):format($I & 255)
    ('%$wf'):format(plain($F)) ¦ ('%$wg %G'):format(plain($N), plain($F)) ¦ ('%$we'):format(plain($N))
    ('%a %$wA'):format(plain($F), plain($N)) ¦ ('%$ws|'):format($S) ¦ ('%s %s'):format(plain($A), $O)
    ('%q'):format($S) ¦ ('%q'):format($A) ¦ ('%$wc'):format(turn) ¦ ('%.14g %s'):format(plain($F))";

const PACKING: &str = "
    string.pack('$o$n', $I) ¦ string.pack('$o$n$n', $i, $I & 127) ¦ string.packsize('$o$n$nXi8$nd')
    string.unpack('$o$n', $S) ¦ string.unpack('$o$n$n', $S:rep(9), $i) ¦ string.unpack('$oj', string.pack('$oj', $I))
    string.pack('$od f', plain($F), plain($N)) ¦ string.unpack('<f n', string.pack('<f n', $F, $F))
    string.pack('$os1 z x c9', $S, $S, $S) ¦ string.unpack('z B', $S .. '\\0\\1') ¦ string.unpack('$os1', $S)";

const UTF8: &str = "
    utf8.len($S) ¦ utf8.len($S, $i, $i) ¦ utf8.len($S, 1, -1, true) ¦ utf8.char($I & 0xffff, turn) ¦ utf8.char($I)
    utf8.codepoint($S, $i, $i) ¦ utf8.codepoint($S, 1, -1, $B) ¦ utf8.offset($S, $i) ¦ utf8.offset($S, $i, $i)
    $S:match(utf8.charpattern, $i) ¦ (function() for p, q in utf8.codes($S) do emit(p, q) end end)()";

const CONVERSIONS: &str = "
    tonumber('$g$g$g') ¦ tonumber('$g$g$g$g') ¦ '$g$g' + 0 ¦ tonumber($S, turn % 35 + 2) ¦ tonumber('$g$g', 16)
    tostring(plain($F)) ¦ math.tointeger($A) ¦ math.floor($F) ¦ math.ceil($F) ¦ $F | 0 ¦ $S $+ $N ¦ $S $& $I ¦ - $S";

const NUMERAL_PARTS: &str = r"
    0 ¦ 1 ¦ 9 ¦ 25 ¦ . ¦ - ¦ + ¦ e ¦ E2 ¦ 0x ¦ f ¦ p-1 ¦ \032 ¦ \t ¦ inf ¦ nan ¦ 9223372036854775807 ¦ 00000000";

const OTHERS: &str = "
    $C($v) ¦ $C($v, $v) ¦ $C($v, $v, $v) ¦ $C() ¦ $C($S, $v) ¦ $C($N, $N) ¦ select($i, $M) ¦ math.modf($N)
    math.fmod($N, $N) ¦ $I // $i ¦ $I % $i ¦ math.tan($N), math.asin($N), math.acos($N), math.deg($N), math.rad($N)
    table.concat({ $S, $I, plain($A) }, $S, $i, $i) ¦ table.remove({ upto(3) }, $i) ¦ table.insert({ upto(3) }, $i, $A)
    table.unpack(list, $i, $i) ¦ $S:byte($I, $I) ¦ string.char($i, $I) ¦ table.sort({ $I, plain($A), $S })";

const FUNCTIONS: &str = "
    string.len ¦ string.sub ¦ string.byte ¦ string.char ¦ string.upper ¦ string.reverse ¦ string.find ¦ string.match
    math.floor ¦ math.ceil ¦ math.abs ¦ math.sqrt ¦ math.max ¦ math.min ¦ math.modf ¦ math.ult ¦ math.type
    math.tointeger ¦ math.log ¦ tonumber ¦ type ¦ rawequal ¦ rawget ¦ select ¦ ipairs ¦ getmetatable ¦ table.pack
    utf8.char ¦ utf8.len ¦ utf8.codepoint ¦ utf8.offset ¦ coroutine.status ¦ coroutine.wrap ¦ coroutine.resume";
