# A pipeline of generators, fed by one that walks a tree recursively.

ROUNDS = 100

class Node:
    def __init__(self, left, value, right):
        self.left = left
        self.value = value
        self.right = right

def tree(low, high):
    if low >= high:
        return None
    middle = (low + high) // 2
    return Node(tree(low, middle), middle, tree(middle + 1, high))

def walk(node):
    if node.left:
        for value in walk(node.left):
            yield value
    yield node.value
    if node.right:
        for value in walk(node.right):
            yield value

def repeated(source, times):
    for value in source:
        for i in range(times):
            yield value * times + i

def without_multiples(source, divisor):
    for value in source:
        if value % divisor != 0:
            yield value

def differences(source):
    previous = 0
    for value in source:
        yield value - previous
        previous = value

def main():
    root = tree(0, 1000)
    checksum = 0
    for turn in range(ROUNDS):
        for value in differences(without_multiples(repeated(walk(root), 8), 2 + turn % 7)):
            checksum = (checksum * 31 + value) % 1000003
    print(checksum)

main()
