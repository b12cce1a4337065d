//! Runs Tiger, and then a language that a folder defines. Its rules call a Rust function.

use tenter::{Engine, Error, Language, Options, Value};

fn main() -> Result<(), Error> {
    let mut tiger = Engine::new(Language::tiger(), Options::default())?;
    let source = "let function f(n : int) : int = if n = 0 then 1 else n * f(n - 1) in f(10) end";
    println!("{:?}", tiger.load("factorial.tig", source)?);

    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/prices");
    let mut prices = Engine::new(Language::folder(folder), Options::default())?;
    prices.register("price", |arguments| match arguments.first().and_then(Value::as_text) {
        Some("tea") => Ok(Value::Int(30)),
        Some("cake") => Ok(Value::Int(45)),
        _ => Err("we do not sell that".into()),
    })?;
    println!("{:?}", prices.load("order", "2 tea + 1 cake")?);
    if let Err(error) = prices.load("order", "2 tea + 1 ale") {
        println!("{error}");
    }
    Ok(())
}
