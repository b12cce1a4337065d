//! The operations that need nothing but their operands. `docs/roger.md` says what each does.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An expression that gives 0 or 1.
    Test,
    /// Any other expression.
    Value,
    /// An instruction.
    Effect,
}

macro_rules! operators {
    ($($variant:ident $name:literal $arity:literal $role:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator {
            $($variant,)*
        }

        impl Operator {
            pub const ALL: &[Operator] = &[$(Operator::$variant,)*];

            pub fn named(name: &str) -> Option<Operator> {
                match name {
                    $($name => Some(Operator::$variant),)*
                    _ => None,
                }
            }

            pub const fn name(self) -> &'static str {
                match self {
                    $(Operator::$variant => $name,)*
                }
            }

            pub const fn arity(self) -> usize {
                match self {
                    $(Operator::$variant => $arity,)*
                }
            }

            pub const fn role(self) -> Role {
                match self {
                    $(Operator::$variant => Role::$role,)*
                }
            }
        }
    };
}

operators! {
    NegateInt "negi" 1 Value,
    AddInt "addi" 2 Value,
    SubtractInt "subi" 2 Value,
    MultiplyInt "muli" 2 Value,
    DivideInt "divi" 2 Value,
    RemainderInt "modi" 2 Value,
    AndInt "andi" 2 Value,
    OrInt "ori" 2 Value,
    XorInt "xori" 2 Value,
    ShiftLeftInt "shli" 2 Value,
    ShiftRightInt "shri" 2 Value,
    EqualInt "eqi" 2 Test,
    LessInt "lti" 2 Test,
    GreaterInt "gti" 2 Test,
    LessOrEqualInt "leqi" 2 Test,
    GreaterOrEqualInt "geqi" 2 Test,

    Same "eqr" 2 Test,
    IsNull "NULL?" 1 Test,
    IsInt "int?" 1 Test,
    IsFrame "frame?" 1 Test,
    IsContinuation "cont?" 1 Test,
    IsControl "CF?" 1 Test,
    IsCode "code?" 1 Test,
    IsInteger "integer?" 1 Test,
    IsFloat "float?" 1 Test,
    IsText "text?" 1 Test,

    AddNumber "addn" 2 Value,
    SubtractNumber "subn" 2 Value,
    MultiplyNumber "muln" 2 Value,
    DivideNumber "divn" 2 Value,
    QuotientNumber "quon" 2 Value,
    RemainderNumber "remn" 2 Value,
    ModuloNumber "modn" 2 Value,
    AndNumber "andn" 2 Value,
    OrNumber "orn" 2 Value,
    XorNumber "xorn" 2 Value,
    ShiftNumber "shiftn" 2 Value,
    SquareRoot "sqrtn" 1 Value,
    EqualNumber "eqn" 2 Test,
    LessNumber "ltn" 2 Test,
    LessOrEqualNumber "leqn" 2 Test,
    ToInt "toint" 1 Value,
    ToInteger "tointeger" 1 Value,
    ToFloat "tofloat" 1 Value,

    TextSize "textsize" 1 Value,
    TextAt "textat" 2 Value,
    TextJoin "textjoin" 2 Value,
    TextSlice "textslice" 3 Value,
    TextCompare "textcompare" 2 Value,
    CharToText "chartext" 1 Value,
    ToText "totext" 1 Value,
    ParseNumber "parsenumber" 1 Value,
    Intern "intern" 1 Value,

    Compose "composeC" 3 Value,
    CopyGraph "copygraph" 2 Value,

    ReadChar "readc" 0 Value,
    ReadLine "readline" 0 Value,
    Print "print" 1 Effect,
    PrintChar "printc" 1 Effect,
    PrintText "printt" 1 Effect,
    Flush "flush" 0 Effect,
    Tick "tick" 0 Effect,
    Tock "tock" 0 Effect,
    Collect "forceGC" 0 Effect,
}
