use std::mem;

#[derive(Debug, Clone, PartialEq)]
enum Slot { Empty, Full { weight: i32, tags: [u8; 2] } }

fn main() {
    let (mut a, mut b) = (1, 2);
    for _ in 0..101 { mem::swap(&mut a, &mut b); }
    let (mut left, mut right) = (Slot::Empty, Slot::Full { weight: 3, tags: [1, 2] });
    std::mem::swap(&mut left, &mut right);
    let spare = left.clone();
    let old = mem::replace(&mut left, Slot::Empty);
    println!("{a} {b} {left:?} {right:?} {old:?} {}", old == spare);
    let (mut front, mut back) = ([1, 2, 3], [0; 3]);
    mem::swap(&mut front, &mut back);
    back.swap(0, 1);
    back.reverse();
    front.fill(7);
    println!("{:?} {:?} {} {}", front, back, back.contains(&3), std::cmp::max(a, b));
}
