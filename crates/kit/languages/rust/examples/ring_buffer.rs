struct Ring { items: [Option<(u32, char)>; 4], first: usize, count: usize }

impl Ring {
    pub fn new() -> Ring { Ring { items: [None; 4], first: 0, count: 0 } }

    fn slot(&mut self, offset: usize) -> &mut Option<(u32, char)> {
        &mut self.items[(self.first + offset) % 4]
    }

    fn push(&mut self, item: (u32, char)) -> bool {
        if self.count == self.items.len() { return false; }
        *self.slot(self.count) = Some(item);
        self.count += 1;
        true
    }

    fn pop(&mut self) -> Option<(u32, char)> {
        let item = self.slot(0).take()?;
        self.first += 1;
        self.count -= 1;
        Some(item)
    }
}

fn main() {
    let mut ring = Ring::new();
    let mut refused = 0;
    for n in 0..60 {
        if !ring.push((n, (b'a' + (n % 26) as u8) as char)) { refused += 1; }
        if n % 3 == 0 { ring.pop(); }
    }
    while let Some(item) = ring.pop() { print!("{item:?} "); }
    println!("{refused}");
}
