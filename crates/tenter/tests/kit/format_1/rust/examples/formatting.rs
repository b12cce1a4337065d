const WIDTH: usize = 12;

fn main() {
    let (name, score) = ("Zoë", -42);
    println!("[{:5}] [{:<5}] [{:^6}] [{:>5}] [{:05}] [{:*^7}]", score, score, score, name, score, name);
    println!("[{name:6}] [{0} {1} {0}] [{WIDTH:3}] {{braces}}", true, 'x');
    println!("{:b} {:x} {:X} {:o} {:08b}", 10, -1, 48879, 64, 5u8);
    println!("{:?} {:?} {:?} {:?}", "tab\t\"quoted\" it's\n", '\'', ['a', '\\'], Some(Some(())));
    println!("one \
              line \u{3bb} \x41 {}", name.len());
    for row in 1..=4 {
        for column in 1..=6 { print!("{:4}", row * column * column); }
        println!();
    }
}
