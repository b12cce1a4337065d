#[derive(Debug)]
enum Expr<'a> { Number(i32), X, Sum(&'a Expr<'a>, &'a Expr<'a>), Product(&'a Expr<'a>, &'a Expr<'a>) }

/// The value and the slope at `x`.
fn at(expr: &Expr, x: i32) -> (i32, i32) {
    match *expr {
        Expr::Number(n) => (n, 0),
        Expr::X => (x, 1),
        Expr::Product(&Expr::Number(0), _) | Expr::Product(_, Expr::Number(0)) => (0, 0),
        Expr::Sum(a, b) => {
            let (a, b) = (at(a, x), at(b, x));
            (a.0 + b.0, a.1 + b.1)
        }
        Expr::Product(a, b) => {
            let ((u, du), (v, dv)) = (at(a, x), at(b, x));
            (u * v, du * v + u * dv)
        }
    }
}

fn main() {
    let line = Expr::Sum(&Expr::X, &Expr::Number(3));
    let square = Expr::Product(&line, &line);
    let nothing = Expr::Product(&square, &Expr::Number(0));
    for x in -2..3 { println!("{:?}", at(&Expr::Sum(&square, &nothing), x)); }
    println!("{:?}", square);
}
