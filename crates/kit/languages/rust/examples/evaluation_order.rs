fn note(log: &mut i64, digit: i64) -> i64 {
    *log = *log * 10 + digit;
    digit
}

struct Pair { first: i64, second: i64 }

fn main() {
    let mut log = 0;
    let sum = note(&mut log, 1) + note(&mut log, 2) * note(&mut log, 3);
    let pair = Pair { second: note(&mut log, 4), first: note(&mut log, 5) };
    let mut cells = [0; 8];
    cells[note(&mut log, 7) as usize] = note(&mut log, 6);
    let lazy = note(&mut log, 8) > 9 && note(&mut log, 0) > 0 || note(&mut log, 9) > 0;
    let eager = (note(&mut log, 1) > 9) & (note(&mut log, 2) > 0);
    println!("{log} {sum} {} {} {lazy} {eager}", pair.first, pair.second);
    let mut x = 1;
    let mut y = 0;
    while y < 500 { y += x + { x += 1; x }; }
    println!("{y} {}", cells[7]);
}
