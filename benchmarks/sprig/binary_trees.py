# Builds and drops trees of many sizes while one large tree stays alive.

REPEATS = 4

class Node:
    def __init__(self, left, right):
        self.left = left
        self.right = right

def tree(depth):
    if depth == 0:
        return Node(None, None)
    return Node(tree(depth - 1), tree(depth - 1))

def size(node):
    if not node.left:
        return 1
    return 1 + size(node.left) + size(node.right)

def main():
    long_lived = tree(17)
    total = 0
    for repeat in range(REPEATS):
        trees = 1
        for depth in [16, 12, 8, 4]:
            for i in range(trees):
                total += size(tree(depth))
            trees *= 16
    print(f"{total} {size(long_lived)}")

main()
