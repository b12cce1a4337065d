# Builds and drops trees of many sizes while one large tree stays alive.

REPEATS = 6


class Node:
    def __init__(self, left, right):
        self.left = left
        self.right = right


def tree(depth):
    return Node(None, None) if depth == 0 else Node(tree(depth - 1), tree(depth - 1))


def size(node):
    return 1 if node.left is None else 1 + size(node.left) + size(node.right)


def main():
    long_lived = tree(17)
    total = 0
    for _ in range(REPEATS):
        for depth in (16, 12, 8, 4):
            for _ in range(1 << (16 - depth)):
                total += size(tree(depth))
    print(total, size(long_lived))


main()
