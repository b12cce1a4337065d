// Finds the first placement of 8 queens by backtracking, 10 times in each round.

#include <stdbool.h>
#include <stdio.h>

static const int REPEATS = 2500;

struct board {
    bool taken_rows[8], taken_rising[15], taken_falling[15];
    int queen_rows[8];
};

static bool is_free(const struct board *board, int row, int column) {
    return !board->taken_rows[row] && !board->taken_rising[column + row] &&
           !board->taken_falling[column - row + 7];
}

static void set_taken(struct board *board, int row, int column, bool taken) {
    board->taken_rows[row] = taken;
    board->taken_rising[column + row] = taken;
    board->taken_falling[column - row + 7] = taken;
}

static bool place_from(struct board *board, int column) {
    for (int row = 0; row < 8; row++) {
        if (!is_free(board, row, column)) continue;
        board->queen_rows[column] = row;
        set_taken(board, row, column, true);
        if (column == 7 || place_from(board, column + 1)) return true;
        set_taken(board, row, column, false);
    }
    return false;
}

int main(void) {
    int total = 0;
    for (int round = 0; round < REPEATS * 10; round++) {
        struct board board = {0};
        if (place_from(&board, 0)) total += board.queen_rows[round % 8];
    }
    printf("%d\n", total);
}
