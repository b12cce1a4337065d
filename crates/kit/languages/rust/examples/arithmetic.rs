fn main() {
    for (a, b) in [(7, 2), (-7, 2), (7, -2), (-7, -2)] {
        println!("{} {} {}", a / b, a % b, (a as i32).rem_euclid(b));
    }
    for n in -8..=8 { print!("{}", (n % 4 == 0) as u8 + 2 * (n % 3 != 0) as u8); }
    let x: i32 = -20;
    println!("{} {} {} {}", x >> 2, x << 27, !x, x & 0xff ^ 0b101 | 0o100);
    println!("{} {} {} {}", x.abs(), x.pow(3), x.signum(), x.min(3).max(-4));
    println!("{} {}", i32::MAX, i32::MIN + 1_000);
    println!("{} {}", i32::MAX.wrapping_add(2), 123_456_789i32.wrapping_mul(987_654_321));
    println!("{:?} {:?} {}", i32::MAX.checked_add(1), x.checked_mul(2), i32::MIN.saturating_sub(5));
    let mut n = 100;
    n += 5; n -= 1; n *= 3; n /= 7; n %= 25; n <<= 3; n |= 5; n ^= 9; n &= 0x7e; n >>= 1;
    for k in 1..200 { n = (n * -37 + k) % 1009 / 2; }
    println!("{} {}", n, 2 + 3 * 4 - -1 << 1);
}
