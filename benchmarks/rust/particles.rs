// Bounces 300 particles in a box, and counts how often two are close.

#[derive(Clone, Copy)]
struct Vector {
    x: i32,
    y: i32,
}

impl Vector {
    fn plus(self, other: Vector) -> Vector {
        Vector { x: self.x + other.x, y: self.y + other.y }
    }

    fn minus(self, other: Vector) -> Vector {
        Vector { x: self.x - other.x, y: self.y - other.y }
    }

    fn squared(self) -> i32 {
        self.x * self.x + self.y * self.y
    }
}

#[derive(Clone, Copy)]
struct Particle {
    position: Vector,
    velocity: Vector,
}

const COUNT: usize = 300;
const SIDE: i32 = 10_000;

fn bounce(position: i32, velocity: &mut i32) {
    if position < 0 && *velocity < 0 || position > SIDE && *velocity > 0 {
        *velocity = -*velocity;
    }
}

fn main() {
    let origin = Vector { x: 0, y: 0 };
    let mut all = [Particle { position: origin, velocity: origin }; COUNT];
    for (i, particle) in all.iter_mut().enumerate() {
        let n = i as i32;
        particle.position = Vector { x: n * 7919 % SIDE, y: n * n * 31 % SIDE };
        particle.velocity = Vector { x: n % 41 - 20, y: n % 37 - 18 };
    }
    let mut meetings = 0;
    for _ in 0..5000 {
        for particle in &mut all {
            particle.position = particle.position.plus(particle.velocity);
            bounce(particle.position.x, &mut particle.velocity.x);
            bounce(particle.position.y, &mut particle.velocity.y);
        }
        for i in 0..COUNT {
            for j in 0..i {
                if all[i].position.minus(all[j].position).squared() < 10_000 {
                    meetings += 1;
                    let velocity = all[i].velocity;
                    all[i].velocity = all[j].velocity;
                    all[j].velocity = velocity;
                }
            }
        }
    }
    println!("{meetings}");
}
