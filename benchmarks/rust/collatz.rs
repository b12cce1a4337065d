// The start below two million with the longest chain.

fn chain_length(start: i64) -> i32 {
    let mut n = start;
    let mut length = 1;
    while n != 1 {
        n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 };
        length += 1;
    }
    length
}

fn main() {
    let mut best = (1, 1);
    for start in 1..2_000_000 {
        let length = chain_length(start);
        if length > best.1 {
            best = (start, length);
        }
    }
    println!("{} {}", best.0, best.1);
}
