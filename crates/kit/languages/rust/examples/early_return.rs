fn position(items: &[i32], wanted: i32) -> Option<usize> {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let middle = low + (high - low) / 2;
        if items[middle] == wanted {
            return Some(middle);
        } else if items[middle] < wanted {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    None
}

fn sign(n: i32) -> i32 {
    if n < 0 { return -1; } else if n > 0 { return 1; } else { return 0; }
}

fn first_square_above(limit: i32) -> i32 {
    let mut n = 0;
    loop {
        n += 1;
        let square = if n * n > limit { n * n } else { continue };
        return square;
    }
}

fn main() {
    let items = [2, 3, 5, 7, 11, 13];
    println!("{:?} {:?} {:?}", position(&items, 11), position(&items, 4), position(&items[..2], 3));
    println!("{} {} {}", sign(-4), sign(0), first_square_above(1000));
}
