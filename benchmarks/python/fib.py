# Double recursion with almost no work between the calls.

REPEATS = 40


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


print(sum(fib(30) for _ in range(REPEATS)))
