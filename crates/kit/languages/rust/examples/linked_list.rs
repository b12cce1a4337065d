struct Node { value: i32, next: Option<Box<Node>> }
struct List { head: Option<Box<Node>> }

impl List {
    fn push(&mut self, value: i32) {
        self.head = Some(Box::new(Node { value, next: self.head.take() }));
    }

    fn append(&mut self, value: i32) {
        let mut end = &mut self.head;
        while let Some(node) = end { end = &mut node.next; }
        *end = Some(Box::new(Node { value, next: None }));
    }

    fn reverse(&mut self) {
        let mut rest = self.head.take();
        while let Some(mut node) = rest {
            rest = node.next.take();
            node.next = self.head.take();
            self.head = Some(node);
        }
    }

    fn print(&self) {
        let mut here = self.head.as_ref();
        while let Some(node) = here {
            print!("{} ", node.value);
            here = node.next.as_ref();
        }
        println!();
    }
}

fn main() {
    let mut list = List { head: None };
    for i in 0..12 { if i % 3 == 0 { list.push(i) } else { list.append(i) } }
    list.print();
    list.reverse();
    list.head.as_mut().unwrap().value = -1;
    list.print();
}
