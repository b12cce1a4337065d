//! Runs programs that misbehave. Each ends in an error, and the engine goes on.

use std::time::Duration;

use tenter::{Engine, Error, Language, Options};

fn main() -> Result<(), Error> {
    let options =
        Options::default().max_heap(4 << 20).max_stack(4 << 20).time_limit(Duration::from_secs(1));
    let mut engine = Engine::new(Language::scheme(), options)?;
    for source in [
        "(let hoard ((all '())) (hoard (cons 0 all)))",
        "(let descend () (+ 1 (descend)))",
        "(let spin () (spin))",
        r#"(open-input-file "Cargo.toml")"#,
        "(exit 7)",
    ] {
        if let Err(error) = engine.load("untrusted.scm", source) {
            println!("{:?}: {}", error.kind(), error.message());
        }
    }
    Ok(())
}
