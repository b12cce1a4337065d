//! Runs an engine on each of two threads, and interrupts both.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tenter::{Engine, Error, Language, Options};

fn main() {
    let (sender, interrupters) = mpsc::channel();
    thread::scope(|scope| {
        for sender in [sender.clone(), sender] {
            scope.spawn(move || -> Result<(), Error> {
                let mut engine = Engine::new(Language::fml(), Options::default())?;
                sender.send(engine.interrupter()).expect("the main thread is listening");
                let outcome = engine.load("endless.fml", "while true do null");
                println!("{:?}", outcome.map_err(|error| error.kind()));
                Ok(())
            });
        }
        thread::sleep(Duration::from_millis(50));
        interrupters.iter().for_each(|interrupter| interrupter.interrupt());
    });
}
