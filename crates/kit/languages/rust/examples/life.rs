const N: usize = 6;

fn step(grid: &[[bool; N]; N]) -> [[bool; N]; N] {
    let mut next = [[false; N]; N];
    for y in 0..N {
        for x in 0..N {
            let mut around = 0;
            for (dy, dx) in [(N - 1, N - 1), (N - 1, 0), (N - 1, 1), (0, N - 1), (0, 1), (1, N - 1), (1, 0), (1, 1)] {
                around += grid[(y + dy) % N][(x + dx) % N] as u8;
            }
            next[y][x] = matches!((grid[y][x], around), (true, 2) | (_, 3));
        }
    }
    next
}

fn main() {
    let mut grid = [[false; N]; N];
    for (y, x) in [(0, 1), (1, 2), (2, 0), (2, 1), (2, 2)] { grid[y][x] = true; }
    let start = grid;
    for _ in 0..9 { grid = step(&grid); }
    for row in &grid {
        for &cell in row { print!("{}", if cell { '#' } else { '.' }); }
        println!();
    }
    let mut period = 9;
    while grid != start {
        grid = step(&grid);
        period += 1;
    }
    println!("{period}");
}
