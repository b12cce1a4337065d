fn rotate(c: char) -> char {
    match c {
        'a'..='z' => ((c as u8 - b'a' + 13) % 26 + b'a') as char,
        'A'..='Z' => ((c as u8 - b'A' + 13) % 26 + b'A') as char,
        _ => c,
    }
}

fn legs(animal: &str) -> u8 {
    match animal {
        "cat" | "dog" => 4,
        "hen" => 2,
        _ => 0,
    }
}

fn main() {
    for c in "Hello, World!".chars() { print!("{}", rotate(c)); }
    println!();
    for animal in ["hen", "dog", "eel", ""] {
        println!("{animal}: {} {} {}", legs(animal), animal < "eel", animal.is_empty());
    }
}
