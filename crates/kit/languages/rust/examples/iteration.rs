fn main() {
    for i in (0..10).rev().step_by(3) { print!("{i} "); }
    for i in (1..11).step_by(4).rev() { print!("{i} "); }
    println!();
    let mut values = [5, 6, 7, 8];
    for (i, v) in values.iter_mut().enumerate() { *v *= i as i32; }
    for v in &mut values { *v += 1; }
    for (a, &b) in values.iter().zip(values.iter().skip(1)) { print!("{} ", b - a); }
    for v in values {
        values[3] = 0;
        print!("{v} ");
    }
    for (i, c) in "héllo".chars().enumerate().take(3) { print!("{i}{c} "); }
    for v in values[1..3].iter().rev() { print!("{v} "); }
    println!("{:?}", values);
}
