# Top-down merge sort of 20,000 random integers.

REPEATS = 100


# The product stays below 2^31, so no twin has to wrap.
class Random:
    def __init__(self):
        self.seed = 1

    def below(self, bound):
        self.seed = self.seed * 2027 % 1048573
        return self.seed % bound


random = Random().below

LENGTH = 20000


# Both lists hold the same items in `low..high`. Leaves them sorted in `target`.
def sort(source, target, low, high):
    if high - low <= 1:
        return
    middle = (low + high) >> 1
    sort(target, source, low, middle)
    sort(target, source, middle, high)
    left, right = low, middle
    for i in range(low, high):
        if right == high or (left < middle and source[left] <= source[right]):
            target[i] = source[left]
            left += 1
        else:
            target[i] = source[right]
            right += 1


def main():
    items, scratch = [0] * LENGTH, [0] * LENGTH
    checksum = 0
    for _ in range(REPEATS):
        for i in range(LENGTH):
            scratch[i] = items[i] = random(1000000)
        sort(scratch, items, 0, LENGTH)
        for item in items:
            checksum = (checksum * 31 + item) % 1000003
    print(checksum)


main()
