fn divide(a: i32, b: i32) -> (i32, i32) { (a / b, a % b) }

fn bezout((a, b): (i32, i32)) -> (i32, (i32, i32)) {
    if b == 0 {
        return (a, (1, 0));
    }
    let (quotient, remainder) = divide(a, b);
    let (g, (x, y)) = bezout((b, remainder));
    (g, (y, x - quotient * y))
}

fn main() {
    let result = bezout((1071, 462));
    println!("{:?} {}", result, result.1.0);
    let (first, .., last) = (1, 'b', "c", false);
    println!("{first} {last} {:?} {:?}", (5,), ());
    println!("{} {}", (1, 2) < (1, 3), (2, "a") == (2, "b"));
    let (mut a, mut b) = (0u64, 1);
    for _ in 0..90 {
        (a, b) = (b, a + b);
    }
    println!("{a}");
}
