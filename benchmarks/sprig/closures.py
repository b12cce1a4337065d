# Makes closures, composes them, and passes them to map, filter and fold.

ROUNDS = 12000

def mapped(items, change):
    result = []
    for item in items:
        result.append(change(item))
    return result

def filtered(items, wanted):
    result = []
    for item in items:
        if wanted(item):
            result.append(item)
    return result

def folded(items, state, step):
    for item in items:
        state = step(state, item)
    return state

def compose(first, second):
    return lambda x: second(first(x))

def affine(factor, offset):
    return lambda x: (x * factor + offset) % 10007

def running_total():
    total = 0
    def add(x):
        nonlocal total
        total += x
        return total
    return add

def main():
    numbers = []
    for i in range(500):
        numbers.append(i)
    checksum = 0
    for turn in range(ROUNDS):
        divisor = 2 + turn % 5
        changed = mapped(numbers, compose(affine(3, turn), affine(divisor, 1)))
        kept = filtered(changed, lambda x: x % divisor != 0)
        totals = mapped(kept, running_total())
        checksum = folded(totals, checksum, lambda state, x: (state * 31 + x) % 1000003)
    print(checksum)

main()
