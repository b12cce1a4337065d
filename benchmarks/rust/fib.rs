// Calls, and little else.

fn fib(n: i32) -> i32 {
    if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

fn main() {
    for n in 38..=41 {
        println!("{}", fib(n));
    }
}
