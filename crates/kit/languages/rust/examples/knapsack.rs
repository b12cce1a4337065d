struct Thing { weight: usize, worth: i32 }

fn main() {
    let things = [Thing { weight: 5, worth: 10 }, Thing { weight: 4, worth: 40 }, Thing { weight: 6, worth: 30 },
        Thing { weight: 3, worth: 50 }, Thing { weight: 9, worth: 65 }];
    let mut best = [0; 21];
    for thing in &things {
        for room in (thing.weight..best.len()).rev() {
            best[room] = best[room].max(best[room - thing.weight] + thing.worth);
        }
    }
    println!("{:?}", best);
}
