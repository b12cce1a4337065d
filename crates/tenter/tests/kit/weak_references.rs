//! Random loops over weakly held objects, against reachability in a plain graph.

use fastrand::Rng;

use crate::harness::Folder;

const SLOTS: usize = 6;
const TURNS: usize = 40;

const GRAMMAR: &str = r#"start All skip /\s+/ token N = /[0-9]+/ All.All = Step*
    Step.Make = "make" N  Step.Drop = "drop" N  Step.Link = "link" N N  Step.Revive = "revive" N"#;

/// An object is an array of its number and its child.
const RULES: &str = r#"imports kit/lists kit/loops rules
    eval(All(steps)) = strong = new-array(6, null()); weak = new-array(6, weak-reference(null()));
      count(0, 40, { turn -> each-with[run]((strong, weak, turn), steps) })
    run((strong, weak, turn), Make(n)) = it = array(turn * 10 + int(n), null());
      set-element(strong, int(n), it); set-element(weak, int(n), weak-reference(it))
    run((strong, _, _), Drop(n)) = set-element(strong, int(n), null())
    run((strong, _, _), Link(a, b)) =
      it = element(strong, int(a)); if it then set-element(it, 1, element(strong, int(b)))
    run((strong, weak, _), Revive(n)) = collect-garbage();
      for-elements(weak, { reference -> it = weak-target(reference); write(if it then to-text(element(it, 0)) else "-"); write(" ") });
      set-element(strong, int(n), weak-target(element(weak, int(n))))"#;

fn expected_output(steps: &[(&str, usize, usize)]) -> String {
    let (mut objects, mut output) = (Vec::<(usize, Option<usize>)>::new(), String::new());
    let (mut strong, mut weak) = ([None::<usize>; SLOTS], [None::<usize>; SLOTS]);
    for (turn, &(name, a, b)) in (0..TURNS).flat_map(|turn| steps.iter().map(move |it| (turn, it)))
    {
        match name {
            "make" => {
                (strong[a], weak[a]) = (Some(objects.len()), Some(objects.len()));
                objects.push((turn * 10 + a, None));
            }
            "drop" => strong[a] = None,
            "link" => strong[a].into_iter().for_each(|parent| objects[parent].1 = strong[b]),
            _ => {
                let chain = |&root| {
                    std::iter::successors(root, |&it: &usize| objects[it].1).take(objects.len())
                };
                let live: Vec<_> = strong.iter().flat_map(chain).collect();
                weak = weak.map(|target| target.filter(|it| live.contains(it)));
                output.extend(
                    weak.map(|it| it.map_or("- ".to_owned(), |it| format!("{} ", objects[it].0))),
                );
                strong[a] = weak[a];
            }
        }
    }
    output
}

#[test]
fn a_weak_reference_is_cleared_just_when_its_target_is_unreachable() {
    let folder = Folder::with_language(GRAMMAR, "", RULES);
    folder.write("lang/language.kit", "format 2 extension \"x\"");
    for seed in 0..9 {
        let mut random = Rng::with_seed(seed);
        let names = ["make", "make", "drop", "drop", "link", "link", "revive"];
        let mut step = |index: usize| {
            let name = if index == 0 { "revive" } else { names[random.usize(..names.len())] };
            (name, random.usize(..SLOTS), random.usize(..SLOTS))
        };
        let steps: Vec<_> = (0..24).map(&mut step).collect();
        let text = |&(name, a, b): &(&str, usize, usize)| match name {
            "link" => format!("link {a} {b} "),
            _ => format!("{name} {a} "),
        };
        let program: String = steps.iter().map(text).collect();
        let collector = ["generational", "mark-compact", "semispace"][seed as usize % 3];
        for options in [&["--jit=off"][..], &["--jit=eager"], &["--jit=eager", "--gc-stress"]] {
            let run = folder.run_as(
                "lang",
                &[options, &["--gc", collector, "--stats=json"]].concat(),
                &program,
            );
            assert_eq!(
                run.stdout,
                expected_output(&steps),
                "seed {seed} with {options:?}: {}",
                run.stderr
            );
            assert_eq!(run.stderr.contains("\"exits\":0,"), options == ["--jit=off"]);
        }
    }
}
