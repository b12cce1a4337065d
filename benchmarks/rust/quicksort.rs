// Sorts 100,000 numbers from a small generator, 60 times.

const SIZE: usize = 100_000;

fn sort(items: &mut [i32], low: usize, high: usize) {
    if high - low < 2 {
        return;
    }
    let pivot = items[low + (high - low) / 2];
    let (mut left, mut right) = (low, high - 1);
    loop {
        while items[left] < pivot {
            left += 1;
        }
        while items[right] > pivot {
            right -= 1;
        }
        if left >= right {
            break;
        }
        items.swap(left, right);
        left += 1;
        right -= 1;
    }
    sort(items, low, left);
    sort(items, right + 1, high);
}

fn main() {
    let mut items = [0; SIZE];
    let mut seed: i32 = 1;
    let mut checksum = 0;
    for _ in 0..60 {
        for item in items.iter_mut() {
            seed = (seed * 1103 + 12345) % 1_000_003;
            *item = seed;
        }
        sort(&mut items, 0, SIZE);
        for i in 1..SIZE {
            assert!(items[i - 1] <= items[i]);
        }
        checksum = (checksum * 31 + items[SIZE / 3]) % 1_000_003;
    }
    println!("{checksum}");
}
