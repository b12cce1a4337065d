#[derive(Clone, Copy)]
struct Road { from: usize, to: usize, length: u32 }

fn main() {
    let mut roads = [Road { from: 0, to: 0, length: 0 }; 30];
    for (i, road) in roads.iter_mut().enumerate() {
        road.from = i % 10;
        road.to = (i * 7 + i / 10 + 3) % 10;
        road.length = (i * i % 17 + 1) as u32;
    }
    let mut distance = [u32::MAX; 10];
    distance[0] = 0;
    loop {
        let mut changed = false;
        for &Road { from, to, length } in roads.iter() {
            let offer = distance[from].saturating_add(length);
            if offer < distance[to] {
                distance[to] = offer;
                changed = true;
            }
        }
        if !changed { break }
    }
    println!("{:?}", distance);
}
