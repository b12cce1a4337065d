//! What a generated Sprig program says.

pub type Name = usize;
pub type Block = Vec<Statement>;

pub enum Exp {
    Int(i64),
    Var(Name),
    Binary(Box<Exp>, &'static str, Box<Exp>),
    Call(Name, Box<Exp>),
}

pub enum Test {
    Compare(Exp, &'static str, Exp),
    Not(Box<Test>),
    Logic(Box<Test>, &'static str, Box<Test>),
}

pub enum Statement {
    Let(Name, Exp),
    Assign(Name, Exp),
    Note(Exp),
    If(Test, Block, Block),
    Count(Name, i64, Block),
    Jump(&'static str),
    Return(Exp),
    Throw(Exp),
    Yield(Exp),
    Try(Block, Option<Block>, Option<Block>),
    /// With its parameter, and whether it is also called when the program ends.
    Def(Name, Name, Block, bool),
    /// A generator, the loop's variable and its body.
    For(Block, Name, Block),
}
