//! Loads a program, calls its functions and captures what it prints.

use tenter::{Engine, Error, Language, Options};

fn main() -> Result<(), Error> {
    let mut fml = Engine::new(Language::fml(), Options::default())?;
    fml.load("fib.fml", "function fib(n) -> if n < 2 then n else fib(n - 1) + fib(n - 2)")?;
    println!("{:?}", fml.call("fib", &[30.into()])?);

    let mut scheme = Engine::new(Language::scheme(), Options::default())?;
    scheme.load("greet.scm", r#"(define (greet name) (display "Hello, ") (display name))"#)?;
    scheme.call("greet", &["world".into()])?;
    println!("{}", scheme.take_output());

    if let Err(error) = fml.call("fib", &[true.into()]) {
        println!("{error}");
    }
    Ok(())
}
