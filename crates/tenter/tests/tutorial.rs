//! The tutorial's machine works, and the tutorial quotes it faithfully.

#[path = "../examples/accumulator/machine.rs"]
mod machine;

use tenter::machine::{Mode, Options, Runner};

use machine::{ACC, Accumulator, Exit, SQUARE};

#[test]
fn the_machine_squares_in_every_mode() {
    for mode in [Mode::Off, Mode::On, Mode::Eager] {
        let machine = Accumulator { bytecode: SQUARE };
        let mut runner = Runner::new(&machine, (), Options::default().jit(mode)).unwrap();
        runner.set(ACC, 100_000);
        assert_eq!(runner.run(0).unwrap(), Exit::Returned);
        assert_eq!(runner.get(ACC), 10_000_000_000);
        assert_eq!(runner.stats().native_runs(), u64::from(mode != Mode::Off));
    }
}

#[test]
fn the_excerpts_are_from_the_example() {
    let example = include_str!("../examples/accumulator/machine.rs").to_owned()
        + include_str!("../examples/accumulator/main.rs");
    let tutorial = include_str!("../../../docs/machines.md");
    let excerpts: Vec<&str> =
        tutorial.split("```").filter_map(|block| block.strip_prefix("rust,ignore")).collect();
    assert!(!excerpts.is_empty());
    for excerpt in excerpts {
        assert!(example.contains(excerpt), "the example no longer has:{excerpt}");
    }
}
