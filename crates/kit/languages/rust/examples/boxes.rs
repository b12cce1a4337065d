#[derive(Debug, Clone)]
struct Crate { label: Box<i32>, contents: Box<(i32, [i32; 2])> }

fn bump(n: &mut i32) { *n += 1; }

fn unpack(boxed: Box<Crate>) -> i32 { *boxed.label + boxed.contents.1[1] }

fn main() {
    let mut number = Box::new(1);
    for _ in 0..100 { bump(&mut number); }
    *number *= 2;
    let mut first = Crate { label: number, contents: Box::new((0, [1, 2])) };
    let second = first.clone();
    let inside = *first.contents;
    bump(&mut first.contents.1[1]);
    bump(&mut *first.label);
    println!("{:?} {:?} {:?}", first, second, inside);
    println!("{}", unpack(Box::new(first)));
}
