#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Light { Red, Amber, Green }

impl Light {
    fn advance(&mut self) {
        *self = match self {
            Light::Red => Light::Green,
            Light::Green => Light::Amber,
            Light::Amber => Light::Red,
        };
    }

    fn seconds(self) -> u32 { [30, 5, 25][self as usize] }
}

#[derive(Debug, PartialEq, PartialOrd)]
enum Urgency { High = 7, Higher, Low = 1 }

fn main() {
    println!("{} {:?} {}", Urgency::Higher as i32, Urgency::Low, Urgency::Low < Urgency::High);
    let mut lights = [Light::Red, Light::Green];
    let mut clock = 0;
    for _ in 0..100 {
        clock += lights[0].seconds();
        for light in lights.iter_mut() { light.advance(); }
    }
    println!("{clock} {lights:?} {} {}", lights[0] > lights[1], lights[0] != Light::Red);
}
