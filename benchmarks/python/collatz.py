# Finds the longest Collatz sequence that starts at or below 100,000. No term reaches 2^31.

REPEATS = 9


def steps(n):
    count = 0
    while n != 1:
        n = n >> 1 if n & 1 == 0 else 3 * n + 1
        count += 1
    return count


def main():
    total = longest = 0
    for _ in range(REPEATS):
        for start in range(1, 100001):
            count = steps(start)
            total += count
            if count > longest:
                longest = count
    print(total, longest)


main()
