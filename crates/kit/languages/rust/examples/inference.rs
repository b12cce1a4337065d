fn wide(n: u64) -> u64 {
    n * n
}

fn main() {
    let mut n = 3;
    for _ in 0..4 {
        n = n * n + 1;
    }
    println!("{} {}", n, wide(n));
    let mut best = None;
    let heights = [3, 9, 4, 9, 12, 1];
    let mut i = 0;
    while i < heights.len() {
        if let Some((_, height)) = best {
            if heights[i] > height {
                best = Some((i, heights[i]));
            }
        } else {
            best = Some((i, heights[i]));
        }
        i += 1;
    }
    let verdict;
    if best.is_some() { verdict = "found" } else { verdict = "missing" }
    println!("{} {:?}", verdict, best);
}
