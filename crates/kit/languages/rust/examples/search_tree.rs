#[derive(Clone, Debug, PartialEq)]
enum Tree { Leaf, Node(Box<Tree>, i32, u32, Box<Tree>) }

impl Tree {
    fn insert(&mut self, key: i32) {
        match self {
            Tree::Leaf => *self = Tree::Node(Box::new(Tree::Leaf), key, 1, Box::new(Tree::Leaf)),
            Tree::Node(left, own, _, _) if key < *own => left.insert(key),
            Tree::Node(_, own, _, right) if key > *own => right.insert(key),
            Tree::Node(_, _, count, _) => *count += 1,
        }
    }

    fn print(&self) {
        if let Self::Node(left, key, count, right) = self {
            left.print();
            print!("{key}x{count} ");
            right.print();
        }
    }
}

fn main() {
    let mut tree = Tree::Leaf;
    tree.insert(8);
    let small = tree.clone();
    for i in 0..200 { tree.insert(i * i % 23); }
    tree.print();
    println!("\n{:?} {} {}", small, small == tree, tree == tree.clone());
}
