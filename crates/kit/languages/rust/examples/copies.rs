#[derive(Clone, Copy, Debug)]
struct Point { x: i32, y: i32 }

#[derive(Clone, Copy, Debug)]
struct Segment { ends: [Point; 2], weight: (i32, Option<Point>) }

fn moved(mut segment: Segment) -> Segment {
    segment.ends[0].x += 100;
    if let Some(p) = &mut segment.weight.1 { p.y = -1; }
    segment
}

fn main() {
    let mut a = Point { x: 1, y: 2 };
    let b = a;
    a.x = 9;
    let first = Segment { ends: [a, b], weight: (5, Some(a)) };
    a.y = 0;
    let second = moved(first);
    println!("{:?}\n{:?}\n{:?}", a, first, second);
    let mut grid = [[0; 3]; 2];
    grid[0][1] = 5;
    let mut row = grid[0];
    row[2] = 7;
    let before = grid;
    grid[1] = row;
    row[0] = 1;
    println!("{:?} {:?} {:?}", before, grid, row);
    let mut pair = ((1, 2), 3);
    let (mut inner, _) = pair;
    inner.0 = 50;
    pair.0.1 = 60;
    println!("{:?} {:?}", pair, inner);
}
