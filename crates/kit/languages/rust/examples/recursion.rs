fn ackermann(m: u64, n: u64) -> u64 {
    match (m, n) {
        (0, n) => n + 1,
        (m, 0) => ackermann(m - 1, 1),
        (m, n) => ackermann(m - 1, ackermann(m, n - 1)),
    }
}

fn arrangements(items: &mut [u8; 6], fixed: usize, count: &mut u32) {
    if fixed == items.len() {
        *count += 1;
    }
    for i in fixed..items.len() {
        items.swap(fixed, i);
        if items[fixed] as usize != fixed { arrangements(items, fixed + 1, count); }
        items.swap(fixed, i);
    }
}

fn main() {
    let mut count = 0;
    arrangements(&mut [0, 1, 2, 3, 4, 5], 0, &mut count);
    println!("{} {}", ackermann(3, 5), count);
}
