fn at(items: &[i32], index: usize) -> i32 {
    items[index]
}

fn main() {
    for index in 0..5 { println!("{}", at(&[4, 5, 6], index)); }
}
