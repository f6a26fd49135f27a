// Three items go through crossbeam's ring of two, in order.
use crossbeam_queue::ArrayQueue;

fn main() {
    let queue = ArrayQueue::new(2);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for i in 1..=3 {
                while queue.push(i).is_err() {}
            }
        });
        for i in 1..=3 {
            let item = loop {
                if let Some(item) = queue.pop() {
                    break item;
                }
            };
            assert_eq!(item, i);
        }
    });
}
