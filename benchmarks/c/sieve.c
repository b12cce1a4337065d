// Counts the 669 primes up to 5,000 with the sieve of Eratosthenes.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static const int REPEATS = 20000;

static int count_primes(int limit) {
    bool *is_prime = malloc(limit + 1);
    for (int n = 0; n <= limit; n++) is_prime[n] = true;
    int count = 0;
    for (int n = 2; n <= limit; n++) {
        if (!is_prime[n]) continue;
        count++;
        for (int multiple = n + n; multiple <= limit; multiple += n) is_prime[multiple] = false;
    }
    free(is_prime);
    return count;
}

int main(void) {
    // Volatile, so that the compiler does not make one round stand for all.
    volatile int limit = 5000;
    int total = 0;
    for (int round = 0; round < REPEATS; round++) total += count_primes(limit);
    printf("%d\n", total);
}
