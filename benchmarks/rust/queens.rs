// Counts the ways to place 13 queens.

const N: usize = 13;

struct Board {
    columns: [bool; N],
    rising: [bool; 2 * N],
    falling: [bool; 2 * N],
}

impl Board {
    fn is_free(&self, row: usize, column: usize) -> bool {
        !self.columns[column] && !self.rising[row + column] && !self.falling[row + N - column]
    }

    fn mark(&mut self, row: usize, column: usize, taken: bool) {
        self.columns[column] = taken;
        self.rising[row + column] = taken;
        self.falling[row + N - column] = taken;
    }

    fn count(&mut self, row: usize) -> i32 {
        if row == N {
            return 1;
        }
        let mut ways = 0;
        for column in 0..N {
            if self.is_free(row, column) {
                self.mark(row, column, true);
                ways += self.count(row + 1);
                self.mark(row, column, false);
            }
        }
        ways
    }
}

fn main() {
    let mut board = Board { columns: [false; N], rising: [false; 2 * N], falling: [false; 2 * N] };
    println!("{}", board.count(0));
}
