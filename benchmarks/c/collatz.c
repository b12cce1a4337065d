// Finds the longest Collatz sequence that starts at or below 100,000. No term reaches 2^31.

#include <stdio.h>

static const int REPEATS = 9;

static int steps(int n) {
    int count = 0;
    for (; n != 1; count++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    return count;
}

int main(void) {
    int total = 0, longest = 0;
    for (int round = 0; round < REPEATS; round++) {
        for (int start = 1; start <= 100000; start++) {
            int count = steps(start);
            total += count;
            if (count > longest) longest = count;
        }
    }
    printf("%d %d\n", total, longest);
}
