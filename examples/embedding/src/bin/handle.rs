//! Holds a guest's closure while the collector moves it, and reads a list.

use tenter::{Engine, Error, Language, Options};

fn main() -> Result<(), Error> {
    let mut engine = Engine::new(Language::scheme(), Options::default().max_heap(1 << 20))?;
    let source = "(let ((seen '())) (lambda (x) (set! seen (cons x seen)) seen))";
    let remember = engine.load("remember.scm", source)?;
    engine.apply(&remember, &["first".into()])?;
    for _ in 0..100 {
        engine.call("make-list", &[10_000.into()])?;
    }
    println!("{:?}", engine.apply(&remember, &[2.into()])?.items());
    Ok(())
}
