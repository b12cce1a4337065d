fn main() {
    let x = 1;
    let x = x + 1;
    {
        let x = x * 10;
        let x = (x, x > 5);
        println!("{:?}", x);
    }
    let y = {
        let x = x + 100;
        x * 2
    };
    let mut total = 0;
    for x in 0..50 {
        let x = x * x;
        total += x;
    }
    let x = "text now";
    println!("{x} {y} {total}");
}
