// Two threads count under the spin crate's mutex.
use spin::mutex::SpinMutex;

fn main() {
    let count = SpinMutex::<i32>::new(0);
    std::thread::scope(|scope| {
        scope.spawn(|| *count.lock() += 1);
        *count.lock() += 1;
    });
    assert_eq!(count.into_inner(), 2);
}
