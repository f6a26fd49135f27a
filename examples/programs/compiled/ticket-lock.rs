/* A ticket lock in Rust, with every order relaxed. It needs one acquire and one release. */
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

#[derive(Default)]
struct Counter {
    next: AtomicU32,
    serving: AtomicU32,
    count: UnsafeCell<u32>,
}

unsafe impl Sync for Counter {}

impl Counter {
    fn add(&self) {
        let ticket = self.next.fetch_add(1, Ordering::Relaxed);
        while self.serving.load(Ordering::Relaxed) != ticket {}
        unsafe { *self.count.get() += 1 };
        self.serving.store(ticket + 1, Ordering::Relaxed);
    }
}

fn main() {
    let counter = Counter::default();
    thread::scope(|scope| {
        scope.spawn(|| counter.add());
        counter.add();
    });
    assert_eq!(counter.count.into_inner(), 2);
}
