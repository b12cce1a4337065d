fn quick(items: &mut [i32], low: usize, high: usize) {
    if high - low < 2 { return }
    let mut split = low;
    for i in low..high - 1 {
        if items[i] < items[high - 1] {
            items.swap(i, split);
            split += 1;
        }
    }
    items.swap(split, high - 1);
    quick(items, low, split);
    quick(items, split + 1, high);
}

fn insertion(items: &mut [i32; 300]) {
    for i in 1..items.len() {
        let (item, mut j) = (items[i], i);
        while j > 0 && items[j - 1] > item {
            items[j] = items[j - 1];
            j -= 1;
        }
        items[j] = item;
    }
}

fn main() {
    let mut items = [1; 300];
    for i in 1..300 { items[i] = (items[i - 1] * 75 + 74) % 65537; }
    let mut other = items;
    let mut third = items;
    third.sort();
    quick(&mut items, 0, 300);
    assert_eq!(items, third);
    let mut pairs = [(2, "b"), (1, "z"), (2, "a")];
    pairs.sort();
    println!("{:?} {}", pairs, i64::from(i32::max(items[0], 2)));
    insertion(&mut other);
    assert_eq!(items, other);
    assert!(items[0] <= items[1], "not sorted");
    println!("{:?}", &items[..6]);
}
