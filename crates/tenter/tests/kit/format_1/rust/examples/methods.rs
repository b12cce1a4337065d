#[derive(Debug, Clone, Copy, PartialEq)]
struct Fraction { top: i64, bottom: i64 }

impl Fraction {
    const ZERO: Self = Self { top: 0, bottom: 1 };

    fn new(top: i64, bottom: i64) -> Self {
        let mut fraction = Fraction { top, bottom };
        fraction.reduce();
        fraction
    }

    fn reduce(&mut self) {
        let (mut a, mut b) = (self.top.abs(), self.bottom);
        while b != 0 {
            let rest = a % b;
            a = b;
            b = rest;
        }
        self.top /= a;
        self.bottom /= a;
    }

    fn plus(&self, other: &Fraction) -> Fraction {
        Self::new(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)
    }

    fn negated(mut self) -> Self {
        self.top = -self.top;
        self
    }
}

fn main() {
    let mut sum = Fraction::ZERO;
    for n in 1..=20 {
        sum = sum.plus(&Fraction::new(1, n));
    }
    println!("{:?} {:?}", sum.negated(), Fraction { top: 1, ..sum });
    println!("{}", Fraction::plus(&sum, &sum.negated()) == Fraction::ZERO);
}
