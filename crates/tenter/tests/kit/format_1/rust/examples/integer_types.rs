fn hash(text: &str) -> u64 {
    let mut h: u64 = 0xcbf2_9ce4_8422_2325;
    for c in text.chars() {
        h = (h ^ c as u64).wrapping_mul(0x100_0000_01b3);
    }
    h
}

fn main() {
    println!("{:x} {}", hash("tenter"), hash("") >> 40);
    let mut state: u32 = 2463534242;
    for _ in 0..100 {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
    }
    println!("{state}");
    let big: i64 = -5_000_000_000;
    println!("{} {} {} {} {}", big as i32, big as u8, big as u64, big >> 7, (big * 1_000_000_000) / 7);
    println!("{} {} {} {}", 200u8 as i8, -1i32 as usize, 250u8.wrapping_add(10), 3usize.saturating_sub(9));
    let mut factorial: u128 = 1;
    for i in 1..=30 {
        factorial *= i;
    }
    println!("{} {} {} {}", factorial, 1u64 << 63, true as i32, !0u16);
}
