fn total(items: &[i32]) -> i32 {
    match items {
        [] => 0,
        [only] => *only,
        _ => total(&items[..items.len() / 2]) + total(&items[items.len() / 2..]),
    }
}

fn ends(items: &[i32]) -> Option<(i32, i32)> {
    if let [first, .., last] = items { Some((*first, *last)) } else { None }
}

fn double(items: &mut [i32]) {
    for i in 0..items.len() { items[i] *= 2; }
}

fn main() {
    let mut items = [3, 1, 4, 1, 5, 9, 2, 6];
    double(&mut items);
    let [a, b, ..] = items;
    println!("{} {:?} {:?} {a} {b}", total(&items), ends(&items[2..=4]), ends(&items[..1]));
    println!("{:?} {} {}", &items[5..], items[..2] == [6, 2], items[3..3].is_empty());
}
