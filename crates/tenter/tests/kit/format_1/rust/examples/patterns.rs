enum Shape { Dot, Circle(i32), Frame { width: i32, height: i32 }, Pair(Box<Shape>, Box<Shape>) }
use Shape::*;

const UNIT: i32 = 1;

fn describe(shape: &Shape, place: (i32, Option<bool>)) -> &'static str {
    match (shape, place) {
        (Dot, (0, _)) | (Circle(0), (0, _)) => "a dot at the origin",
        (Circle(UNIT), _) => "the unit circle",
        (Circle(r @ 2..=9), (x, Some(true))) if *r > x => "a small circle round the origin",
        (Circle(-9..0), _) => "an impossible circle",
        (Frame { width, height }, _) if width == height => "a square",
        (Frame { width: 0, .. } | Frame { height: 0, .. }, (_, None)) => "a line",
        (Pair(first, _), _) => match **first {
            Pair(..) => "a nest",
            _ => describe(first, place),
        },
        _ => "something else",
    }
}

fn main() {
    let shapes = [Dot, Circle(0), Circle(1), Circle(5), Circle(-3), Frame { width: 2, height: 2 },
        Frame { width: 2, height: 0 }, Pair(Box::new(Circle(1)), Box::new(Dot))];
    for shape in &shapes {
        println!("{}; {}", describe(shape, (0, None)), describe(shape, (3, Some(true))));
    }
    match (1, 8) {
        (n, _) | (_, n) if n > 5 => println!("{n}"),
        _ => println!("neither"),
    }
}
