// Top-down merge sort of 20,000 random integers.

#include <stdio.h>

static const int REPEATS = 100;

// The product stays below 2^31, so no twin has to wrap.
static int seed = 1;
static int random_below(int bound) {
    seed = seed * 2027 % 1048573;
    return seed % bound;
}

enum { LENGTH = 20000 };

// Both arrays hold the same items in `low..high`. Leaves them sorted in `target`.
static void sort(int *source, int *target, int low, int high) {
    if (high - low <= 1) return;
    int middle = (low + high) / 2;
    sort(target, source, low, middle);
    sort(target, source, middle, high);
    int left = low, right = middle;
    for (int i = low; i < high; i++) {
        if (right == high || (left < middle && source[left] <= source[right])) {
            target[i] = source[left++];
        } else {
            target[i] = source[right++];
        }
    }
}

int main(void) {
    static int items[LENGTH], scratch[LENGTH];
    int checksum = 0;
    for (int round = 0; round < REPEATS; round++) {
        for (int i = 0; i < LENGTH; i++) scratch[i] = items[i] = random_below(1000000);
        sort(scratch, items, 0, LENGTH);
        for (int i = 0; i < LENGTH; i++) checksum = (checksum * 31 + items[i]) % 1000003;
    }
    printf("%d\n", checksum);
}
