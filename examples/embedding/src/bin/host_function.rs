//! Gives the guest a Rust closure with state of its own.

use std::collections::HashMap;

use tenter::{Engine, Error, Language, Options, Value};

fn main() -> Result<(), Error> {
    let mut engine = Engine::new(Language::scheme(), Options::default())?;
    let mut stock = HashMap::from([("apple".to_owned(), 5)]);
    engine.register("take!", move |arguments| {
        let [Value::Text(fruit), Value::Int(count)] = arguments else {
            return Err("expected a fruit and a count".into());
        };
        let left = stock.get_mut(fruit).filter(|left| **left >= *count).ok_or("out of stock")?;
        *left -= count;
        Ok(Value::Int(*left))
    })?;
    let shopping = r#"
        (guard (error (#t (display (error-object-message error))))
          (let again () (write (take! "apple" 2)) (newline) (again)))"#;
    engine.load("shopping.scm", shopping)?;
    println!("{}", engine.take_output());
    Ok(())
}
