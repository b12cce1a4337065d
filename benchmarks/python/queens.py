# Finds the first placement of 8 queens by backtracking, 10 times in each round.

REPEATS = 2500


class Board:
    def __init__(self):
        self.free_rows = [True] * 8
        self.free_rising = [True] * 15
        self.free_falling = [True] * 15
        self.queen_rows = [-1] * 8

    def is_free(self, row, column):
        return self.free_rows[row] and self.free_rising[column + row] and self.free_falling[column - row + 7]

    def set_free(self, row, column, free):
        self.free_rows[row] = free
        self.free_rising[column + row] = free
        self.free_falling[column - row + 7] = free

    def place_from(self, column):
        for row in range(8):
            if self.is_free(row, column):
                self.queen_rows[column] = row
                self.set_free(row, column, False)
                if column == 7 or self.place_from(column + 1):
                    return True
                self.set_free(row, column, True)
        return False


def main():
    total = 0
    for turn in range(REPEATS * 10):
        board = Board()
        if board.place_from(0):
            total += board.queen_rows[turn % 8]
    print(total)


main()
