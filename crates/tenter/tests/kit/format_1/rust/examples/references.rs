#[derive(Debug)]
struct Account { balance: i32, flags: (bool, bool) }

fn add(target: &mut i32, amount: &i32) { *target += amount; }

fn larger<'a>(a: &'a mut i32, b: &'a mut i32) -> &'a mut i32 {
    if *a > *b { a } else { b }
}

fn reset(account: &mut Account) {
    *account = Account { balance: 0, flags: (account.flags.1, true) };
}

fn redirect<'a>(pointer: &mut &'a i32, target: &'a i32) { *pointer = target; }

fn either<'a>(first: bool, a: &'a mut i32, b: &'a Box<i32>) -> &'a i32 {
    match first { true => a, false => { b } }
}

fn main() {
    let &&seven = &&7;
    let &mut (ref mut half, _) = &mut (seven, 0);
    println!("{} {}", either(true, half, &Box::new(1)), either(false, &mut 0, &Box::new(2)));
    let (mut a, mut cells) = (1, [10, 20]);
    let mut account = Account { balance: 5, flags: (true, false) };
    for i in 0..100 { add(&mut a, &i); }
    add(&mut cells[1], &a);
    add(&mut account.balance, &mut a);
    *larger(&mut cells[0], &mut account.balance) = -1;
    println!("{a} {cells:?} {account:?}");
    reset(&mut account);
    let flag = &mut account.flags.0;
    *flag = !*flag;
    let mut pointer = &0;
    redirect(&mut pointer, &a);
    let mut outer = &mut cells[0];
    let inner = &mut outer;
    **inner += *pointer;
    println!("{account:?} {cells:?} {}", &a == pointer);
}
