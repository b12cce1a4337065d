// Runs a program for a stack machine whose instructions are an enum. It counts primes.

#[derive(Clone, Copy)]
enum Operator {
    Add,
    Multiply,
    Remainder,
    Less,
}

#[derive(Clone, Copy)]
enum Instruction {
    Push(i32),
    Load(usize),
    Store(usize),
    Apply(Operator),
    Jump(usize),
    JumpIfZero(usize),
    Halt,
}

struct Machine {
    stack: [i32; 16],
    depth: usize,
    variables: [i32; 4],
}

impl Machine {
    fn push(&mut self, value: i32) {
        self.stack[self.depth] = value;
        self.depth += 1;
    }

    fn pop(&mut self) -> i32 {
        self.depth -= 1;
        self.stack[self.depth]
    }

    fn run(&mut self, program: &[Instruction]) -> i32 {
        let mut position = 0;
        loop {
            position += 1;
            match program[position - 1] {
                Instruction::Push(value) => self.push(value),
                Instruction::Load(index) => self.push(self.variables[index]),
                Instruction::Store(index) => self.variables[index] = self.pop(),
                Instruction::Apply(operator) => {
                    let (right, left) = (self.pop(), self.pop());
                    self.push(match operator {
                        Operator::Add => left + right,
                        Operator::Multiply => left * right,
                        Operator::Remainder => left % right,
                        Operator::Less => (left < right) as i32,
                    });
                }
                Instruction::Jump(target) => position = target,
                Instruction::JumpIfZero(target) => {
                    if self.pop() == 0 {
                        position = target;
                    }
                }
                Instruction::Halt => return self.pop(),
            }
        }
    }
}

fn main() {
    use Instruction::*;
    use Operator::*;
    // The variables are the candidate, the divisor and the count.
    let program = [
        Load(0), Push(300_000), Apply(Less), JumpIfZero(30),
        Push(2), Store(1),
        Load(0), Load(1), Load(1), Apply(Multiply), Apply(Less), JumpIfZero(13), Jump(32),
        Load(0), Load(1), Apply(Remainder), JumpIfZero(25),
        Load(1), Push(1), Apply(Add), Store(1), Jump(6),
        Push(1), Apply(Add), Store(2),
        Load(0), Push(1), Apply(Add), Store(0), Jump(0),
        Load(2), Halt,
        Load(2), Jump(22),
    ];
    let mut machine = Machine { stack: [0; 16], depth: 0, variables: [2, 0, 0, 0] };
    println!("{}", machine.run(&program));
}
