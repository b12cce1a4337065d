//! Calls of built-in procedures, written out as instructions.

use tenter_heap::{Class, Kinds, Value};
use tenter_objects::Operation as OnTable;
use tenter_vm::{Advice, Arith, Comparison, Convert, Primitive, Side};

use super::{Clause, Datum, Expr, Formals, Kind, Local, Operation, PrimitiveName, Test};
use crate::control::VALUES;
use crate::data::{BOXED_NUMBER, BYTEVECTOR, EOF, PORT, STRING, SYMBOL, VECTOR};

/// Calls with more operands go through the procedure's closure.
const MAX_OPERANDS: usize = 200;
/// A primitive's closure has a body of its own for each number of arguments up to this.
const MAX_DIRECT_ARGUMENTS: usize = 3;

/// The call, if it needs no closure.
pub fn call(primitive: &'static Primitive, operands: &[Expr]) -> Option<Expr> {
    let name = primitive.name;
    (primitive.accepts(operands.len()) && operands.len() <= MAX_OPERANDS).then(|| {
        arithmetic(name, operands)
            .or_else(|| comparison(name, operands))
            .or_else(|| predicate(name, operands))
            .or_else(|| structure(name, operands))
            .or_else(|| hint(name, operands))
            .unwrap_or_else(|| Expr::primitive(name, operands))
    })
}

/// The primitive as a procedure.
pub fn closure(primitive: &'static Primitive) -> Expr {
    let direct = (0..=MAX_DIRECT_ARGUMENTS).filter_map(|count| {
        let parameters = Local::temporaries(count);
        let body = call(primitive, &parameters.iter().map(Local::get).collect::<Vec<Expr>>())?;
        Some(Clause { formals: Formals::fixed(parameters), body })
    });
    let mut clauses: Vec<Clause> = direct.collect();
    if clauses.is_empty() || primitive.most_arguments != Some(primitive.least_arguments) {
        let list = Local::temporary();
        let body = Operation::ApplyPrimitive(primitive.name).of([list.get()]);
        clauses.push(Clause { formals: Formals { required: Vec::new(), rest: Some(list) }, body });
    }
    Expr::lambda(primitive.name.into(), clauses, true)
}

/// The instructions that only the prelude can name, and only as the operator of a call.
pub fn instruction(name: &str, operands: &[Expr]) -> Option<Expr> {
    let operation = match (name, operands.len()) {
        ("%capture", 0) => Operation::Capture,
        ("%resume", 2) => Operation::Resume,
        ("%tail-apply", 2) => Operation::TailApply,
        ("%elide", 2) => Operation::Elide,
        ("%fixnum?", 1) => Operation::Test(Test::Is(Kinds::FIXNUM)),
        ("%values?", 1) => Operation::Test(Test::HasShape(VALUES)),
        ("%values-count", 1) => Operation::Length(VALUES, None),
        ("%values-ref", 2) => Operation::GetElement(VALUES, None),
        _ => return None,
    };
    Some(operation.of(operands))
}

/// Binds the values that `producer` returns.
pub fn receive(formals: &Formals, producer: Expr, body: Expr) -> Expr {
    Expr::sharing(&[producer], |result| {
        let (result, count) = (&result[0], formals.required.len());
        let is_multiple = Test::HasShape(VALUES).of([result.clone()]);
        let has_rest = Expr::boolean(formals.rest.is_some());
        let wanted = [result.clone(), Expr::index(count), has_rest];
        let mismatch = Operation::Fail("%fit-values").of(wanted.clone());
        let elements = |values: &Expr| {
            let element = |index: usize| {
                Operation::GetElement(VALUES, None).of([values.clone(), Expr::index(index)])
            };
            let bindings = formals.all().cloned().zip((0..).map(element));
            Expr::bind(bindings.collect(), body.clone())
        };
        match (&formals.required[..], &formals.rest) {
            ([only], None) => is_multiple
                .choose(mismatch, Expr::bind(vec![(only.clone(), result.clone())], body.clone())),
            (_, None) => {
                let length = Operation::Length(VALUES, None).of([result.clone()]);
                let fits = is_multiple.and(Test::Same.of([length, Expr::index(count)]));
                fits.choose(elements(result), mismatch)
            }
            (_, Some(_)) => {
                Expr::sharing(&[Expr::primitive("%fit-values", wanted)], |it| elements(&it[0]))
            }
        }
    })
}

pub fn hint(name: &str, operands: &[Expr]) -> Option<Expr> {
    let advise = |advice: Advice, value: &Expr| Operation::Advise(advice).of([value.clone()]);
    Some(match (name, operands) {
        ("promote", [value]) => advise(Advice::Promote, value),
        ("can-start-loop", [label]) => advise(Advice::LoopHeader, label),
        ("can-start-loop", [_, _]) => Expr::sharing(operands, |x| {
            // A new label's trace starts at the header, so it would miss a name that came first.
            advise(Advice::LoopHeader, &x[0]).then(advise(Advice::Name, &x[1])).then(x[0].clone())
        }),
        ("can-close-loop", [_] | [_, _]) => {
            Expr::sharing(operands, |x| advise(Advice::LoopEnd, &x[0]))
        }
        ("splits-control-flow", []) => advise(Advice::Split, &Expr::void()),
        ("merges-control-flow", []) => advise(Advice::Merge, &Expr::void()),
        _ => return None,
    })
}

fn arithmetic(name: PrimitiveName, operands: &[Expr]) -> Option<Expr> {
    let convert = |op: Convert| Some(Operation::Convert(op, name).of(operands));
    let is_fixnum = |x: &Expr| Test::Is(Kinds::FIXNUM).of([x.clone()]);
    let less = |a: &Expr, b: &Expr| Test::Number(Comparison::Less, "<").of([a.clone(), b.clone()]);
    // Multiplying gives zero its other sign, which subtracting from zero would not.
    let negate = |x: &Expr| {
        let minus_one = Expr::immediate(Value::fixnum(-1).expect("it is small"));
        Operation::Arith(Arith::Multiply, "*").of([x.clone(), minus_one])
    };
    let for_fixnums = |inline: &dyn Fn(&[Expr]) -> Expr| {
        Some(Expr::sharing(operands, |x| {
            Expr::all(x.iter().map(is_fixnum).collect()).choose(inline(x), Expr::primitive(name, x))
        }))
    };
    let op = match (name, operands) {
        ("+", [_, _, ..]) => Arith::Add,
        ("-", [_, _, ..]) => Arith::Subtract,
        ("*", [_, _, ..]) => Arith::Multiply,
        ("/", [_, _, ..]) => Arith::Divide,
        ("quotient" | "truncate-quotient", _) => Arith::Quotient,
        ("remainder" | "truncate-remainder", _) => Arith::Remainder,
        ("modulo" | "floor-remainder", _) => Arith::Modulo,
        ("-", [_]) => {
            return Some(Expr::sharing(operands, |x| {
                let is_real = Test::Is(Kinds::FIXNUM | Kinds::FLOAT).of(x);
                is_real.choose(negate(&x[0]), Expr::primitive(name, x))
            }));
        }
        ("square", _) => {
            let times = Operation::Arith(Arith::Multiply, "*");
            return Some(Expr::sharing(operands, |x| times.of([x[0].clone(), x[0].clone()])));
        }
        ("abs", _) => {
            return Some(Expr::sharing(operands, |x| {
                // Adding an exact zero turns -0.0 into 0.0.
                let plus = Operation::Arith(Arith::Add, "+").of([x[0].clone(), Expr::index(0)]);
                let inline = less(&x[0], &Expr::index(0)).choose(negate(&x[0]), plus);
                Test::Is(Kinds::FIXNUM | Kinds::FLOAT)
                    .of(x)
                    .choose(inline, Expr::primitive(name, x))
            }));
        }
        ("min" | "max", [_, _]) => {
            return Some(Expr::sharing(operands, |x| {
                let (low, high) = if name == "min" { (&x[1], &x[0]) } else { (&x[0], &x[1]) };
                let both = |kinds| {
                    Expr::all(x.iter().map(|it| Test::Is(kinds).of([it.clone()])).collect())
                };
                let are_ordered = less(low, high).or(less(high, low));
                let inline = less(low, high).choose(x[1].clone(), x[0].clone());
                let is_plain = both(Kinds::FIXNUM).or(both(Kinds::FLOAT).and(are_ordered));
                is_plain.choose(inline, Expr::primitive(name, x))
            }));
        }
        ("floor-quotient", _) => {
            return for_fixnums(&|x| {
                let rounds_down =
                    less(&Expr::index(0), &x[1]).and(less(&x[0], &Expr::index(0)).negated());
                let quotient = Operation::Arith(Arith::Quotient, name).of(x);
                rounds_down.choose(quotient, Expr::primitive(name, x))
            });
        }
        ("even?" | "odd?", _) => {
            return for_fixnums(&|x| {
                let parity =
                    Operation::Arith(Arith::Modulo, "modulo").of([x[0].clone(), Expr::index(2)]);
                Test::Same.of([parity, Expr::index(usize::from(name == "odd?"))])
            });
        }
        ("inexact" | "exact->inexact", _) => return convert(Convert::ToFloat),
        ("exact" | "inexact->exact", _) => return convert(Convert::ToFixnum),
        ("sqrt", _) => return convert(Convert::SquareRoot),
        ("char->integer", _) => return convert(Convert::CharToFixnum),
        ("integer->char", _) => return convert(Convert::FixnumToChar),
        _ => return None,
    };
    operands.iter().cloned().reduce(|a, b| {
        // Only the second operand can be a small integer in the instruction itself.
        let swaps = matches!(op, Arith::Add | Arith::Multiply) && a.as_immediate().is_some();
        Operation::Arith(op, name).of(if swaps { [b, a] } else { [a, b] })
    })
}

fn comparison(name: PrimitiveName, operands: &[Expr]) -> Option<Expr> {
    let with_zero = |op: Comparison, general: PrimitiveName| {
        Some(Test::Number(op, general).of([operands[0].clone(), Expr::index(0)]))
    };
    let of_characters = name.strip_prefix("char").and_then(|rest| rest.strip_suffix('?'));
    let op = match of_characters.unwrap_or(name) {
        "=" => Comparison::Equal,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        "zero?" => return with_zero(Comparison::Equal, "="),
        "positive?" => return with_zero(Comparison::Greater, ">"),
        "negative?" => return with_zero(Comparison::Less, "<"),
        _ => return None,
    };
    let test = if of_characters.is_some() { Test::Char(op, name) } else { Test::Number(op, name) };
    match operands.len() {
        0 | 1 => None,
        2 => Some(test.of(operands)),
        _ => Some(Expr::sharing(operands, |x| {
            Expr::all(x.windows(2).map(|neighbours| test.of(neighbours)).collect())
        })),
    }
}

fn equals_only_itself(operand: &Expr) -> bool {
    match operand.kind() {
        Kind::Constant(Datum::Immediate(value)) => !value.as_float().is_some_and(f64::is_nan),
        other => matches!(other, Kind::Constant(Datum::Symbol(_))),
    }
}

pub fn eqv(a: Expr, b: Expr) -> Expr {
    if equals_only_itself(&a) || equals_only_itself(&b) {
        return Test::Same.of([a, b]);
    }
    Expr::sharing(&[a, b], |x| {
        let is_boxed =
            Test::Is(Kinds::FLOAT).of(&x[..1]).or(Test::HasShape(BOXED_NUMBER).of(&x[..1]));
        Test::Same.of(x).or(is_boxed.and(Expr::primitive("eqv?", x)))
    })
}

fn predicate(name: PrimitiveName, operands: &[Expr]) -> Option<Expr> {
    let surely = |kinds: Kinds| {
        Some(Expr::sharing(operands, |x| {
            let is_number = Test::Is(Kinds::FLOAT).of(x).or(Test::HasShape(BOXED_NUMBER).of(x));
            Test::Is(kinds).of(x).or(is_number.and(Expr::primitive(name, x)))
        }))
    };
    let test = match (name, operands) {
        ("not", _) => Test::Is(Kinds::FALSE),
        ("null?", _) => Test::Is(Kinds::NIL),
        ("pair?", _) => Test::Is(Kinds::PAIR),
        ("char?", _) => Test::Is(Kinds::CHAR),
        ("boolean?", _) => Test::Is(Kinds::BOOLEAN),
        ("symbol?", _) => Test::HasShape(SYMBOL),
        ("string?", _) => Test::HasShape(STRING.shape()),
        ("vector?", _) => Test::IsVector,
        ("bytevector?", _) => Test::HasShape(BYTEVECTOR),
        ("port?", _) => Test::HasShape(PORT),
        ("procedure?", _) => Test::HasClass(Class::Closure),
        ("string=?", [_, _]) => Test::EqualStrings(name),
        ("eq?", [_, _]) => Test::Same,
        ("eqv?", [a, b]) => return Some(eqv(a.clone(), b.clone())),
        ("equal?", [a, b]) if equals_only_itself(a) || equals_only_itself(b) => Test::Same,
        ("equal?", [_, _]) => {
            return Some(Expr::sharing(operands, |x| {
                let is_symbol = Test::HasShape(SYMBOL).of(&x[..1]);
                let has_parts = Test::Is(Kinds::POINTER).of(&x[..1]).and(is_symbol.negated());
                Test::Same.of(x).or(has_parts.and(Expr::primitive(name, x)))
            }));
        }
        ("eof-object?", [x]) => return Some(Test::Same.of([x.clone(), Expr::immediate(EOF)])),
        ("number?" | "complex?", _) => {
            return Some(Expr::sharing(operands, |x| {
                Test::Is(Kinds::FIXNUM | Kinds::FLOAT).of(x).or(Test::HasShape(BOXED_NUMBER).of(x))
            }));
        }
        ("real?", _) => return surely(Kinds::FIXNUM | Kinds::FLOAT),
        ("integer?" | "rational?" | "exact-integer?", _) => return surely(Kinds::FIXNUM),
        _ => return None,
    };
    Some(test.of(operands))
}

fn structure(name: PrimitiveName, operands: &[Expr]) -> Option<Expr> {
    let operation = match (name, operands) {
        ("cons", _) => Operation::Pair,
        ("set-car!", _) => Operation::SetPart(Side::First, name),
        ("set-cdr!", _) => Operation::SetPart(Side::Second, name),
        ("list", _) => return Some(Expr::list(operands)),
        ("values", [only]) => return Some(only.clone()),
        ("values", _) => Operation::New(VALUES),
        ("vector", _) => Operation::New(VECTOR),
        ("make-vector", [_, _]) => Operation::NewArray(VECTOR, name),
        ("make-vector", [length]) => return structure(name, &[length.clone(), Expr::index(0)]),
        ("vector-length", _) => Operation::Length(VECTOR, Some(name)),
        ("string-length", _) => Operation::StringLength(name),
        ("bytevector-length", _) => Operation::Length(BYTEVECTOR, Some(name)),
        ("vector-ref", _) => Operation::GetElement(VECTOR, Some(name)),
        ("string-ref", _) => Operation::GetCharacter(name),
        ("bytevector-u8-ref", _) => Operation::GetElement(BYTEVECTOR, Some(name)),
        ("%port-ref", _) => Operation::GetElement(PORT, Some(name)),
        ("%port-set!", _) => Operation::SetElement(PORT, name),
        ("vector-set!", _) => Operation::SetElement(VECTOR, name),
        ("string-set!", _) => Operation::SetCharacter(name),
        ("bytevector-u8-set!", _) => Operation::SetElement(BYTEVECTOR, name),
        ("%table-size", _) => Operation::Table(OnTable::TableLength, name),
        ("%table-ref", _) => Operation::Table(OnTable::TableGet, name),
        ("%table-set!", _) => Operation::Table(OnTable::TableSet, name),
        ("%table-remove!", _) => Operation::Table(OnTable::TableRemove, name),
        (_, [pair]) => {
            let path = name.strip_prefix('c')?.strip_suffix('r')?;
            return path.chars().try_rfold(pair.clone(), |pair, step| match step {
                'a' => Some(Operation::GetPart(Side::First, "car").of([pair])),
                'd' => Some(Operation::GetPart(Side::Second, "cdr").of([pair])),
                _ => None,
            });
        }
        _ => return None,
    };
    Some(operation.of(operands))
}
