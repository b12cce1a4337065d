# Counts the 669 primes up to 5,000 with the sieve of Eratosthenes.

REPEATS = 20000


def count_primes(limit):
    is_prime = [True] * (limit + 1)
    count = 0
    for n in range(2, limit + 1):
        if is_prime[n]:
            count += 1
            multiple = n + n
            while multiple <= limit:
                is_prime[multiple] = False
                multiple += n
    return count


print(sum(count_primes(5000) for _ in range(REPEATS)))
