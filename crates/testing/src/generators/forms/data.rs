//! Values of each sort, and changes to collections.

use super::Sort::{self, *};
use super::{Generator, SORTS};

const OPERATORS: &str = include_str!("../../../languages/forms/operators.dnx");

/// Around the ends of each representation.
const INTEGERS: [i64; 14] = [
    1,
    0,
    2,
    -1,
    7,
    63,
    64,
    40_000,
    1 << 31,
    (1 << 53) + 1,
    (1 << 60) - 1,
    -(1 << 60) - 1,
    i64::MAX,
    i64::MIN,
];
const FLOATS: [&str; 8] =
    ["1.5", "0.0", "-0.0", "2.0", "-7.25", "1.0e-200", "1.0e300", "9223372036854775808.0"];
const TEXTS: [&str; 7] = ["a", "", "b", "12", "-1.5e3", "née", "a text that is long enough, and λ"];
const PROPERTIES: [&str; 5] = ["\"a\"", "\"b\"", "\"x\"", "\"y\"", "\"z\""];

/// Each letter after a `$` stands for an operand; see [`Generator::operand`].
const INTEGER_FORMS: &[&str] = &[
    "(add $i $i)",
    "(subtract $i $i)",
    "(multiply $i $i)",
    "(add $i $s)",
    "(bit-and $i $i)",
    "(bit-or $i $i)",
    "(bit-xor $i $i)",
    "(bit-not $i)",
    "(negate $i)",
    "(shift-left $i $i)",
    "(shift-right $i $s)",
    "(shift-right-signed $i (subtract $s 3))",
    "(floor-divide $i (bit-or $i 1))",
    "(quotient $i (bit-or $i 1))",
    "(modulo $i (bit-or $i 2))",
    "(otherwise (remainder $i $i) $i)",
    "(otherwise (floor $f) $i)",
    "(otherwise (to-integer $f) $i)",
    "(if $b $i $i)",
    "(promoted $s)",
    "(text-length $t)",
    "(otherwise (text-at $t $s) $i)",
    "(compare-texts $t $t)",
    "(or (find-text $t $t 0) $i)",
    "(or (parse-integer $t 10) $i)",
    "(array-length $a)",
    "(otherwise (floor (otherwise (element $a $s) 0)) $i)",
    "(table-size $T)",
    "(entry $T $k $i)",
    "(property $o $p $i)",
    "(own-property $o $p $i)",
    "(call $F $i)",
    "(call $F $i)",
    "(from-int32 $w)",
    "(if (less32 $w $w) $i $i)",
    "(exact-modulo $x 1000003)",
    "(if (exact-less $x $x) $i $i)",
    "(let v $v (otherwise (set-vector-at v $s $i) 0) (otherwise (floor (otherwise (vector-at32 v (to-int32 $s)) 0)) 0))",
];
const INT32_FORMS: &[&str] = &[
    "(to-int32 $i)",
    "(add32 (to-int32 $i) (to-int32 $i))",
    "(multiply32 (to-int32 $i) (to-int32 $i))",
    "(shift-left32 (to-int32 $i) (to-int32 $i))",
    "(quotient32 (to-int32 $i) (to-int32 (bit-or $i 1)))",
];
const EXACT_FORMS: &[&str] = &[
    "(exact-add $i $i)",
    "(exact-multiply $i $i)",
    "(exact-subtract (exact-multiply $i $i) $i)",
    "(exact-shift $i (subtract (multiply $s 20) 30))",
    "(exact-quotient (exact-multiply $i $i) (bit-or $i 1))",
];
const FLOAT_FORMS: &[&str] = &[
    "(add $f $n)",
    "(subtract $n $f)",
    "(multiply $f $n)",
    "(divide $n $n)",
    "(floor-divide $f $n)",
    "(quotient $n $f)",
    "(modulo $f $n)",
    "(remainder $f $n)",
    "(power $n $s)",
    "(negate $f)",
    "(to-float $i)",
    "(sqrt $n)",
];
const TEXT_FORMS: &[&str] = &[
    "(to-text $n)",
    "(let t (join-texts $t $t) (if (less (text-length t) 90) t (slice-text t 3 40)))",
    "(let t $t (slice-text t (quotient (text-length t) 3) (text-length t)))",
    "(char-text (bit-and $i 511))",
    "(intern $t)",
    "(describe $*)",
    "(format-integer $i (add $s 2))",
    "(format-float $n \"g\" $s)",
    "(join-all (array (to-text $i) (to-text $f)) (describe $*))",
];
const TESTS: &[&str] = &[
    "(less $i $i)",
    "(equal (bit-and $i 3) 0)",
    "(equal (modulo $i 3) 1)",
    "(greater (global \"turn\") 60)",
    "(less-or-equal $n $n)",
    "(greater-or-equal $n $n)",
    "(unsigned-less $i $i)",
    "(unequal $* $*)",
    "(equal $t $t)",
    "(is-integer $*)",
    "(not (is-text $*))",
    "(and (less $i $i) (is-number $*))",
    "(or (greater $n $n) $*)",
];
const CHANGES: &[&str] = &[
    "(push $a $i)",
    "(push $a $*)",
    "(otherwise (set-element $a $s $n) 0)",
    "(note (otherwise (pop $a) 0))",
    "(resize-array $a $s $n)",
    "(let a (new-array 9 $n) (copy-elements a 1 a 0 $s) (note (element a $s)))",
    "(set-entry $T $k $i)",
    "(set-entry $T $k $i)",
    "(note (remove-entry $T $k))",
    "(set-property $o $p $i)",
    "(set-property $o $p $i)",
    "(note (remove-property $o $p))",
    "(set-prototype $o $o)",
    // The sum does not depend on the order of the properties.
    "(let o $o (let n 0 (entries k v o (set n (add n (text-length (describe v))))) (note n)))",
];

impl Generator<'_> {
    /// One that uses no variable and has no effect.
    pub fn new_value(&mut self, sort: Sort) -> String {
        match sort {
            Integer if self.random.bool() => self.random.pick(&INTEGERS).to_string(),
            Integer => self.random.usize(..10).to_string(),
            Float => self.random.pick(&FLOATS).to_owned(),
            Text => format!("\"{}\"", self.random.pick(&TEXTS)),
            // The long ones are stored unboxed.
            Array => self
                .random
                .pick(&["(array 1 2 3)", "(array)", "(new-array 8 0)", "(new-array 70 0.5)"])
                .to_owned(),
            Table => "(new-table)".to_owned(),
            Object => "(new-object (null))".to_owned(),
            Function => "(fun exactly [n] (add n 1))".to_owned(),
            Fiber => {
                "(fiber (fun exactly [n] (while (true) (set n (add n (yield n))))))".to_owned()
            }
            Any => self.random.pick(&["(null)", "(true)", "(false)", "(pair 1 2)"]).to_owned(),
        }
    }

    pub fn computed(&mut self, sort: Sort) -> String {
        match sort {
            Integer => self.one_of(INTEGER_FORMS),
            Float => self.one_of(FLOAT_FORMS),
            Text => self.one_of(TEXT_FORMS),
            Array => self.one_of(&["$a", "(array $i $n $*)", "(new-array $s $n)"]),
            Table => self.one_of(&["$T", "(let t (new-table) (set-entry t $k $i) t)"]),
            Object => self.one_of(&[
                "(new-object $o)",
                "(let o (new-object $o) (set-property o $p $i) (set-property o $p $i) o)",
            ]),
            Function => self.function(),
            Fiber => self.fiber(),
            Any => self.any_operator(),
        }
    }

    pub fn test(&mut self) -> String {
        self.within(|_| {}, |this| this.one_of(TESTS))
    }

    pub fn change(&mut self) -> String {
        self.one_of(CHANGES)
    }

    fn one_of(&mut self, forms: &[&str]) -> String {
        let mut parts = self.random.pick(forms).split('$');
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, part| text + &self.operand(&part[..1]) + &part[1..])
    }

    fn operand(&mut self, letter: &str) -> String {
        let sort = match letter {
            "s" => return format!("(bit-and {} 7)", self.integer()),
            "b" => return self.test(),
            "w" => return self.one_of(INT32_FORMS),
            "x" => return self.one_of(EXACT_FORMS),
            "v" => {
                return self.one_of(&[
                    "(vector $i $n $*)",
                    "(new-vector 6 $n)",
                    "(new-vector 70 $f)",
                ]);
            }
            "p" if self.random.one_in(5) => Text,
            "p" => return self.random.pick(&PROPERTIES).to_owned(),
            "k" if self.random.bool() => return self.operand("s"),
            "k" | "*" => self.random.pick(&SORTS),
            _ if self.random.one_in(self.rarity_of_faults) => self.random.pick(&SORTS),
            "n" => self.random.pick(&[Integer, Float]),
            "i" => Integer,
            "f" => Float,
            "t" => Text,
            "a" => Array,
            "T" => Table,
            "o" => Object,
            "F" => Function,
            _ => unreachable!("no operand has the letter {letter}"),
        };
        self.value(sort)
    }

    /// With operands of any sort. Its result is noted, but not kept, since it might grow without end.
    pub fn any_operator(&mut self) -> String {
        let heads = OPERATORS.lines().filter_map(|line| {
            let (rule, rest) = line.trim().split_once("(\"")?;
            let (name, rest) = rest.split_once("\", [")?;
            let count = rest.split(']').next()?.split_whitespace().count();
            (rule != "operate").then_some((rule, name, count))
        });
        let (rule, name, count) = self.random.pick(&heads.collect::<Vec<_>>());
        let sorts = self.random.pick(&[
            &[" $n"][..],
            &[" $n", " $*"],
            &[" $s", " $t", " $a", " $*"],
            &[" $w"],
            &[" $w", " $x", " $v", " $n"],
        ]);
        let operands: String = (0..count).map(|_| self.one_of(sorts)).collect();
        let applied = match rule == "partial" && self.random.bool() {
            true => format!("(otherwise ({name}{operands}) \"refused\")"),
            false => format!("(try ({name}{operands}) e e)"),
        };
        format!("(do (note {applied}) {})", self.new_value(Any))
    }
}
