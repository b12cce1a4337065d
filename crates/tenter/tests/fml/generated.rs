//! Generated programs behave alike under every setting. `TENTER_SEEDS=0..20000` runs more of them.

use tenter_heap::CollectorKind;
use tenter_vm::{Mode, Pass};

use crate::generator;
use crate::harness::{config, interpret, run};

fn seeds() -> std::ops::Range<u64> {
    let text = std::env::var("TENTER_SEEDS").unwrap_or("0..300".to_owned());
    let (first, end) = text.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn generated_programs_agree_with_the_interpreter() {
    let (mut completed, mut native) = (0, 0);
    for seed in seeds() {
        let source = generator::program(seed);
        let expected = interpret(&source);
        let mut settings: Vec<_> = [Mode::On, Mode::Eager]
            .into_iter()
            .flat_map(|mode| [config(mode, false), config(mode, true)])
            .collect();
        settings.push(config(Mode::Off, true));
        // One more run goes without a pass, or with so little room that code is dropped often.
        let mut odd = config([Mode::On, Mode::Eager][seed as usize / 11 % 2], false);
        match Pass::NAMED.get(seed as usize % 11) {
            Some(&(_, pass)) => odd.jit.passes = odd.jit.passes.without(pass),
            None => odd.jit.max_code_bytes = 16 << 10,
        }
        settings.push(odd);
        for (index, mut setting) in settings.into_iter().enumerate() {
            setting.heap.collector = CollectorKind::NAMED[(seed as usize + index) % 3].1;
            let outcome = std::panic::catch_unwind(|| run(&source, setting));
            if !outcome.as_ref().is_ok_and(|run| run.behaviour() == expected.behaviour()) {
                let path = format!("{}/seed-{seed}.fml", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, &source).unwrap();
                panic!("{path} differs under {setting:?}");
            }
            native += usize::from(index == 0 && outcome.unwrap().jit.exits > 0);
        }
        completed += usize::from(expected.fault.is_none());
    }
    let total = seeds().count();
    println!(
        "{total} programs: {completed} ran to the end, {native} reached native code with the JIT on"
    );
    assert!(4 * completed >= 3 * total && 20 * native >= 19 * total);
}
