fn twice(n: i32) -> i32 {
    n * 2
}

fn main() {
    println!("{} {}", is_even(10), twice(4));
    fn is_even(n: u32) -> bool {
        fn is_odd(n: u32) -> bool {
            n != 0 && is_even(n - 1)
        }
        n == 0 || is_odd(n - 1)
    }
    {
        fn twice(n: i32) -> i32 {
            struct Step(i32);
            const BY: Step = Step(1000);
            n + BY.0
        }
        println!("{}", twice(4));
    }
    println!("{} {}", is_even(3001), twice(5));
}
