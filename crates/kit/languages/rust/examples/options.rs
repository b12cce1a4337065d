#[derive(Debug, PartialEq)]
enum Trouble { Negative(i32), NotSquare }

fn root(n: i32) -> Result<i32, Trouble> {
    if n < 0 { return Err(Trouble::Negative(n)); }
    let mut r = 0;
    while r * r < n { r += 1; }
    if r * r == n { Ok(r) } else { Err(Trouble::NotSquare) }
}

fn fourth_root(n: i32) -> Result<i32, Trouble> { root(root(n)?) }

fn half(n: i32) -> Option<i32> { if n % 2 == 0 { Some(n / 2) } else { None } }

fn eighth(n: i32) -> Option<i32> { half(half(half(n)?)?) }

fn main() {
    for n in [81, 36, -1] { println!("{:?} {}", fourth_root(n), root(n).is_ok()); }
    println!("{:?} {} {}", eighth(40), eighth(20).unwrap_or(-1), root(49).unwrap());
    let mut n = 96;
    while let Some(next) = half(n) { n = next; }
    let Some(m) = half(n + 1) else { panic!("odd") };
    let mut held = Some((n, m));
    let taken = held.take();
    println!("{held:?} {taken:?} {}", matches!(taken, Some((3, k)) if k > 1));
}
