# Loops over arrays: a sieve, a heap sort and a product of matrices.

REPEATS = 8

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

def count_primes(limit):
    is_prime = [True] * limit
    count = 0
    for n in range(2, limit):
        if is_prime[n]:
            count += 1
            multiple = n * n
            while multiple < limit:
                is_prime[multiple] = False
                multiple += n
    return count

def sift(items, parent, size):
    item = items[parent]
    while True:
        child = 2 * parent + 1
        if child >= size:
            break
        if child + 1 < size and items[child + 1] > items[child]:
            child += 1
        if items[child] <= item:
            break
        items[parent] = items[child]
        parent = child
    items[parent] = item

def heap_sort(items):
    parent = len(items) // 2
    while parent > 0:
        parent -= 1
        sift(items, parent, len(items))
    size = len(items)
    while size > 1:
        size -= 1
        largest = items[0]
        items[0] = items[size]
        items[size] = largest
        sift(items, 0, size)

def random_row(size, bound):
    row = []
    for i in range(size):
        row.append(random(bound))
    return row

def random_matrix(size):
    rows = []
    for i in range(size):
        rows.append(random_row(size, 100))
    return rows

def product(a, b):
    size = len(a)
    rows = []
    for left in a:
        row = []
        for j in range(size):
            total = 0
            for k in range(size):
                total += left[k] * b[k][j]
            row.append(total)
        rows.append(row)
    return rows

def digest(checksum, items):
    for item in items:
        checksum = (checksum * 31 + item) % 1000003
    return checksum

def main():
    checksum = 0
    for repeat in range(REPEATS):
        checksum += count_primes(1000000 + repeat)
        items = random_row(80000, 1000000)
        heap_sort(items)
        checksum = digest(checksum, items)
        for row in product(random_matrix(180), random_matrix(180)):
            checksum = digest(checksum, row)
    print(checksum)

main()
