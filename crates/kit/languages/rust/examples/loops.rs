fn main() {
    let mut n = 27;
    let mut steps = 0;
    let peak = loop {
        if n == 1 {
            break steps;
        }
        n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 };
        steps += 1;
    };
    println!("{peak}");
    'rows: for a in 1.. {
        for b in 1..a {
            if (a + b) % 2 == 0 {
                continue;
            }
            if b > 6 {
                continue 'rows;
            }
            if a * b == 66 {
                println!("{a} {b}");
                break 'rows;
            }
        }
    }
    let mut left = 20;
    while left > 0 {
        left -= 3;
        if left % 2 == 0 { continue }
        print!("{left} ");
    }
    for i in i32::MAX - 1..=i32::MAX { print!("{i} "); }
    for _ in 5..5 { print!("never"); }
    println!();
}
