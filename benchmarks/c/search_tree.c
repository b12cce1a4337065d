// Random inserts, removals and look-ups in one long-lived treap of some 40,000 nodes.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static const int REPEATS = 100;

// The product stays below 2^31, so no twin has to wrap.
static int seed = 1;
static int random_below(int bound) {
    seed = seed * 2027 % 1048573;
    return seed % bound;
}

struct node {
    int key, priority;
    struct node *left, *right;
};

static struct node *insert(struct node *node, int key, int priority) {
    if (!node) {
        node = malloc(sizeof *node);
        *node = (struct node){key, priority, NULL, NULL};
    } else if (key < node->key) {
        struct node *child = insert(node->left, key, priority);
        if (child->priority > node->priority) {
            node->left = child->right;
            child->right = node;
            return child;
        }
        node->left = child;
    } else if (key > node->key) {
        struct node *child = insert(node->right, key, priority);
        if (child->priority > node->priority) {
            node->right = child->left;
            child->left = node;
            return child;
        }
        node->right = child;
    }
    return node;
}

static struct node *join(struct node *low, struct node *high) {
    if (!low) return high;
    if (!high) return low;
    if (low->priority > high->priority) {
        low->right = join(low->right, high);
        return low;
    }
    high->left = join(low, high->left);
    return high;
}

static struct node *without(struct node *node, int key) {
    if (!node) return NULL;
    if (key < node->key) {
        node->left = without(node->left, key);
    } else if (key > node->key) {
        node->right = without(node->right, key);
    } else {
        struct node *joined = join(node->left, node->right);
        free(node);
        return joined;
    }
    return node;
}

static bool contains(const struct node *node, int key) {
    while (node && key != node->key) node = key < node->key ? node->left : node->right;
    return node;
}

static int size(const struct node *node) {
    return node ? size(node->left) + 1 + size(node->right) : 0;
}

int main(void) {
    struct node *root = NULL;
    int hits = 0;
    for (int round = 0; round < REPEATS * 1000; round++) {
        int key = random_below(100000);
        root = insert(root, key, random_below(1000000));
        root = without(root, random_below(100000));
        hits += contains(root, random_below(100000));
    }
    printf("%d %d\n", hits, size(root));
}
