// Builds search trees of boxed nodes, and looks keys up in them.

struct Node {
    key: i32,
    left: Option<Box<Node>>,
    right: Option<Box<Node>>,
}

fn insert(tree: &mut Option<Box<Node>>, key: i32) {
    match tree {
        None => *tree = Some(Box::new(Node { key, left: None, right: None })),
        Some(node) if key < node.key => insert(&mut node.left, key),
        Some(node) if key > node.key => insert(&mut node.right, key),
        Some(_) => {}
    }
}

fn contains(mut tree: &Option<Box<Node>>, key: i32) -> bool {
    while let Some(node) = tree {
        if key == node.key {
            return true;
        }
        tree = if key < node.key { &node.left } else { &node.right };
    }
    false
}

fn height(tree: &Option<Box<Node>>) -> i32 {
    match tree {
        None => 0,
        Some(node) => 1 + height(&node.left).max(height(&node.right)),
    }
}

fn main() {
    let mut seed = 7;
    let (mut found, mut heights) = (0, 0);
    for _ in 0..200 {
        let mut tree = None;
        for _ in 0..10_000 {
            seed = (seed * 1103 + 12345) % 1_000_003;
            insert(&mut tree, seed % 20_000);
        }
        for key in 0..20_000 {
            found += contains(&tree, key) as i32;
        }
        heights += height(&tree);
    }
    println!("{found} {heights}");
}
