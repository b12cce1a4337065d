//! Tiger programs with nested functions, records, arrays, strings and loops. Some also have
//! exceptions and generators, which make the lowering keep more in frames.

use crate::Choices;

const PRELUDE: &str = r#"type node = {value : int, next : node}
type ints = array of int
var a := 1 var b := -2 var c := 3 var late := 0
var table := ints [4] of 5 var alias := table
var head := node {value = 1, next = nil} var word := "ab"
function index(n : int) : int = let var r := n - n / 4 * 4 in if r < 0 then r + 4 else r end
"#;

const INTEGERS: [&str; 7] = ["0", "1", "2", "7", "65536", "2147483647", "(-2147483647 - 1)"];

/// In a template, `I` is an int, `E` has no value, `V` is a variable, which `U` repeats, and `L` is a
/// loop's body. All variables are always ints, so any declaration can hide any of them.
const INTEGER_FORMS: &[&str] = &[
    "(I + I)",
    "(I - I)",
    "(I * I)",
    "(- I)",
    "(I / 3)",
    "(I / -1)",
    "(I / (index(I) + 1))",
    "(I < I)",
    "(I = I)",
    "(I >= I)",
    "(I & I)",
    "(I | I)",
    "not(I)",
    "(if I then I else I)",
    "(if I < I then I else I)",
    "(E; I)",
    "(E; I)",
    "(V + (U := I; U) + U)",
    "let var V := I in E; U + I end",
    "let function inner(V : int) : int = U + I in inner(I) - inner(1) end",
    "let var V := I function bump() = U := U + I in bump(); bump(); U end",
    "let function down(n : int) : int = if n < 1 then V else n + down(n - 1) in down(index(I)) end",
    "table[index(I)]",
    "alias[1]",
    "head.value",
    "(if head.next = nil then I else head.next.value)",
    "let var n := node {value = I, next = head} in E; n.value + n.next.value end",
    "let var own := ints [index(I) + 1] of I in own[0] := I; own[0] end",
    "size(word)",
    "ord(substring(word, 1, 1))",
    "(word < \"b\")",
    "(table = alias)",
    "late",
];

const EFFECTS: &[&str] = &[
    "V := I",
    "V := I",
    "table[index(I)] := I",
    "alias[1] := I",
    "(if I then alias := table else alias := ints [4] of I)",
    "head.value := I",
    "head := node {value = I, next = head}",
    "(if head.next <> nil then head := head.next)",
    "(if I then E)",
    "(E; E)",
    "word := concat(chr(97 + index(I)), substring(word, 0, 1))",
    "printi(index(I))",
    "(for i := 1 to index(I) do (V := U + i; L))",
    "let var n := 0 in while n < 2 do (n := n + 1; L) end",
];

const CONTROL_EFFECTS: &[&str] = &[
    "(try (E; if I then throw I; E) catch e in V := e + I)",
    "(try V := I / index(I) catch e in E)",
    "(if index(I) = 3 & late then throw I)",
    "(for x in upto(index(I)) do (V := U + x; L))",
    "let generator two(n : int) : int = (yield n; V := U + 1; yield I) in for x in two(I) do (V := U - x; L) end",
];

struct Generator<'a> {
    random: &'a mut Choices,
    has_control: bool,
    /// A function calls only earlier ones and, with a falling count, itself.
    functions: usize,
    calls_left: u32,
}

pub fn program(random: &mut Choices) -> String {
    let mut generator =
        Generator { has_control: random.one_in(3), random, functions: 0, calls_left: 0 };
    let mut declarations = PRELUDE.to_owned();
    if generator.has_control {
        declarations += "generator upto(n : int) : int = for i := 0 to n do yield i\n";
    }
    for number in 0..generator.random.usize(..3) {
        generator.calls_left = 1;
        let function = format!(
            "function f{number}(n : int, V : int) : int = if n < 1 then I else I + f{number}(n - 1, I)\n"
        );
        declarations += &generator.fill(&function, 3);
        generator.functions += 1;
    }
    generator.calls_left = 2;
    let fault = if generator.random.one_in(10) { "table[turn] := 0" } else { "late := 1" };
    let turn = if generator.has_control {
        "try (E; printi(I)) catch e in printi(e)"
    } else {
        "(E; printi(I))"
    };
    let turn = generator.fill(turn, 4);
    let program = format!(
        "let {declarations}in for turn := 0 to 80 do (\n  a := a + turn; if turn = 70 then {fault};\n  {turn};\n  print(word); printi(a + b + c); print(\"\\n\"))\nend"
    );
    // Variables of the program and of a function are kept in different ways.
    let program = match generator.random.bool() {
        true => format!("let function main() = {program} in main() end"),
        false => program,
    };
    // An array this long starts as bytes, and widens.
    if generator.random.one_in(4) { program.replace("[4] of 5", "[65536] of 5") } else { program }
}

impl Generator<'_> {
    fn fill(&mut self, template: &str, size: u32) -> String {
        let (mut name, size) = ("a", size.saturating_sub(1));
        let part = |character: char| match character {
            'I' => self.integer(size),
            'E' => self.effect(size),
            'L' if self.random.bool() => self.fill("if I then break; E", size + 1),
            'L' => self.effect(size),
            'V' => {
                name = self.random.pick(&["a", "b", "c"]);
                name.to_owned()
            }
            'U' => name.to_owned(),
            other => other.to_string(),
        };
        template.chars().map(part).collect()
    }

    fn effect(&mut self, size: u32) -> String {
        let forms = match size {
            0 => &EFFECTS[..4],
            _ if self.has_control && self.random.one_in(3) => CONTROL_EFFECTS,
            _ => EFFECTS,
        };
        let form = self.random.pick(forms);
        self.fill(form, size)
    }

    fn integer(&mut self, size: u32) -> String {
        if size == 0 || self.random.u8(..8) == 0 {
            return if self.random.one_in(3) {
                self.random.pick(&INTEGERS).to_owned()
            } else {
                self.fill("V", 0)
            };
        }
        if self.functions > 0 && self.calls_left > 0 && self.random.one_in(6) {
            self.calls_left -= 1;
            let callee = self.random.usize(..self.functions);
            return self.fill(&format!("f{callee}(index(I), I)"), size);
        }
        let form = self.random.pick(INTEGER_FORMS);
        self.fill(form, size)
    }
}
