fn main() {
    let mut power: i32 = 1;
    for exponent in 0.. {
        if exponent % 10 == 0 { println!("{power}"); }
        power *= 2;
    }
}
