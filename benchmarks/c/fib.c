// Double recursion with almost no work between the calls.

#include <stdio.h>

static const int REPEATS = 40;

static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

int main(void) {
    // Volatile, so that the compiler does not make one round stand for all.
    volatile int n = 30;
    int total = 0;
    for (int round = 0; round < REPEATS; round++) total += fib(n);
    printf("%d\n", total);
}
