const SIZE: usize = 2 * HALF;
const HALF: usize = 5;
static STEPS: [(i32, i32); 2] = [(1, 0), (0, 1)];
const SQUARES: [usize; SIZE] = squares();

type Row = [usize; SIZE];

const fn squares() -> Row {
    let mut row = [0; SIZE];
    let mut i = 0;
    while i < SIZE {
        row[i] = i * i;
        i += 1;
    }
    row
}

struct Counter { count: i32 }
const START: Counter = Counter { count: 1 };

fn main() {
    for _ in 0..2 {
        let mut counter = START;
        counter.count += 10;
        println!("{}", counter.count);
    }
    let mut own = SQUARES;
    own[0] = 99;
    let mut place = (0, 0);
    for i in 0..SIZE {
        let (dx, dy) = STEPS[SQUARES[i] % 2];
        place = (place.0 + dx * i as i32, place.1 + dy);
    }
    println!("{:?} {} {:?}", own, SQUARES[0], place);
}
