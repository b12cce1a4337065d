// Counts the primes below 200,000, 600 times.

const LIMIT: usize = 200_000;

fn count_primes(composite: &mut [bool]) -> i32 {
    let mut count = 0;
    for n in 2..composite.len() {
        if !composite[n] {
            count += 1;
            let mut multiple = 2 * n;
            while multiple < composite.len() {
                composite[multiple] = true;
                multiple += n;
            }
        }
    }
    count
}

fn main() {
    let mut total = 0;
    for _ in 0..600 {
        total += count_primes(&mut [false; LIMIT]);
    }
    println!("{total}");
}
