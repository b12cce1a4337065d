# Random inserts, removals and look-ups in one long-lived treap of some 40,000 nodes.

REPEATS = 100


# The product stays below 2^31, so no twin has to wrap.
class Random:
    def __init__(self):
        self.seed = 1

    def below(self, bound):
        self.seed = self.seed * 2027 % 1048573
        return self.seed % bound


random = Random().below


class Node:
    def __init__(self, key, priority):
        self.key = key
        self.priority = priority
        self.left = self.right = None


def insert(node, key, priority):
    if node is None:
        return Node(key, priority)
    if key < node.key:
        child = insert(node.left, key, priority)
        if child.priority > node.priority:
            node.left, child.right = child.right, node
            return child
        node.left = child
    elif key > node.key:
        child = insert(node.right, key, priority)
        if child.priority > node.priority:
            node.right, child.left = child.left, node
            return child
        node.right = child
    return node


def join(low, high):
    if low is None:
        return high
    if high is None:
        return low
    if low.priority > high.priority:
        low.right = join(low.right, high)
        return low
    high.left = join(low, high.left)
    return high


def remove(node, key):
    if node is None:
        return None
    if key < node.key:
        node.left = remove(node.left, key)
    elif key > node.key:
        node.right = remove(node.right, key)
    else:
        return join(node.left, node.right)
    return node


def contains(node, key):
    while node is not None and key != node.key:
        node = node.left if key < node.key else node.right
    return node is not None


def size(node):
    return 0 if node is None else size(node.left) + 1 + size(node.right)


def main():
    root, hits = None, 0
    for _ in range(REPEATS * 1000):
        root = insert(root, random(100000), random(1000000))
        root = remove(root, random(100000))
        if contains(root, random(100000)):
            hits += 1
    print(hits, size(root))


main()
