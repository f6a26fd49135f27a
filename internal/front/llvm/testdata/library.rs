// Each function is a small program. The start of its name is its verdict under c11.
use std::cell::{Cell, UnsafeCell};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::atomic::Ordering::{self, *};
use std::sync::atomic::{fence, AtomicBool, AtomicI8, AtomicPtr, AtomicU32, AtomicUsize};
use std::sync::{mpsc, Arc, Barrier, Condvar, Mutex, Once, OnceLock, RwLock};
use std::thread;
use std::time::Duration;

struct Shared(UnsafeCell<i32>);
unsafe impl Sync for Shared {}

impl Shared {
    fn new() -> Self { Shared(UnsafeCell::new(0)) }
    fn get(&self) -> i32 { unsafe { *self.0.get() } }
    fn set(&self, value: i32) { unsafe { *self.0.get() = value } }
    fn glance(&self) { unsafe { *self.0.get() }; }
    fn print(&self) { println!("{}", unsafe { &*self.0.get() }) }
}

fn both(a: impl FnOnce() + Send, b: impl FnOnce()) {
    thread::scope(|scope| {
        scope.spawn(a);
        b();
    });
}

fn twice(a: impl Fn() + Sync) { both(&a, &a) }

fn handoff(receive: Option<Ordering>) {
    let (data, flag) = (Shared::new(), AtomicBool::new(false));
    both(|| { data.set(1); flag.store(true, Release) }, || if flag.load(Relaxed) {
        receive.map(fence);
        assert_eq!(data.get(), 1);
    });
}

fn safe_fence() { handoff(Some(Acquire)) }
fn races_without_a_fence() { handoff(None) }

fn races_unused_read() {
    let data = Shared::new();
    both(|| data.set(1), || data.glance());
}

fn races_in_println() {
    let data = Shared::new();
    both(|| data.set(1), || data.print());
}

fn safe_updates() {
    let (least, count) = (AtomicI8::new(3), AtomicU32::new(u32::MAX - 2));
    twice(|| {
        least.fetch_min(-4, Relaxed);
        count.fetch_update(Relaxed, Relaxed, |n| n.checked_add(1)).unwrap();
    });
    assert_eq!((least.into_inner(), count.fetch_max(1, Relaxed), count.load(Relaxed)), (-4, u32::MAX, u32::MAX));
}

fn safe_spawn_and_arc() {
    static DROPS: AtomicUsize = AtomicUsize::new(0);
    struct Counted(Vec<u8>);
    impl Drop for Counted {
        fn drop(&mut self) { DROPS.fetch_add(1, Relaxed); }
    }
    let own = Arc::new(Counted(vec![1, 2]));
    let copy = own.clone();
    let other = thread::Builder::new().name("other".into()).spawn(move || copy.0[1]).unwrap();
    drop(own);
    assert_eq!((other.join().unwrap(), DROPS.load(Relaxed)), (2, 1));
}

fn fails_freed_box() {
    let shared = AtomicPtr::new(Box::into_raw(Box::new(5)));
    let raw = shared.load(Relaxed);
    drop(unsafe { Box::from_raw(raw) });
    assert_eq!(unsafe { *raw }, 5);
}

fn safe_mutex() {
    let list = Mutex::new(Vec::new());
    twice(|| list.lock().unwrap().push(1));
    assert_eq!(list.into_inner().unwrap(), [1, 1]);
}

fn hangs_lock_order() {
    let (a, b) = (Mutex::new(()), Mutex::new(()));
    both(|| drop((a.lock(), b.lock())), || drop((b.lock(), a.lock())));
}

fn safe_rwlock() {
    let pair = RwLock::new((0, 0));
    both(|| *pair.write().unwrap() = (1, 1), || { let p = pair.read().unwrap(); assert_eq!(p.0, p.1) });
}

fn wait_for_flag(notifies: bool) {
    let (ready, changed) = (Mutex::new(false), Condvar::new());
    both(|| { *ready.lock().unwrap() = true; if notifies { changed.notify_one() } },
         || assert!(*changed.wait_while(ready.lock().unwrap(), |ready| !*ready).unwrap()));
}

fn safe_condvar() { wait_for_flag(true) }
fn hangs_condvar() { wait_for_flag(false) }

fn fails_condvar_woken_for_no_reason() {
    let (ready, changed) = (Mutex::new(false), Condvar::new());
    let guard = ready.lock().unwrap();
    both(|| { *ready.lock().unwrap() = true; changed.notify_one() }, || assert!(*changed.wait(guard).unwrap()));
}

fn fails_wait_that_ends_before_its_time() {
    let (mutex, changed) = (Mutex::new(()), Condvar::new());
    assert!(changed.wait_timeout(mutex.lock().unwrap(), Duration::from_secs(1)).unwrap().1.timed_out());
}

fn safe_once() {
    let (once, calls, cell) = (Once::new(), Shared::new(), OnceLock::new());
    twice(|| { once.call_once(|| calls.set(calls.get() + 1)); assert_eq!(calls.get(), 1) });
    assert_eq!(*cell.get_or_init(|| 4), 4);
}

fn safe_barrier() {
    let (barrier, data) = (Barrier::new(2), Shared::new());
    both(|| { data.set(1); barrier.wait(); }, || { barrier.wait(); assert_eq!(data.get(), 1) });
}

fn safe_park() {
    let (flag, waiter) = (AtomicBool::new(false), thread::current());
    both(|| { thread::sleep(Duration::from_millis(1)); flag.store(true, Release); waiter.unpark() },
         || while !flag.load(Acquire) { thread::park() });
}

fn safe_channel() {
    let (sender, receiver) = mpsc::channel();
    both(move || sender.send(Box::new(7)).unwrap(), || assert_eq!(*receiver.recv().unwrap(), 7));
}

fn safe_thread_local() {
    static TOTAL: AtomicU32 = AtomicU32::new(0);
    struct Tally(Cell<u32>);
    impl Drop for Tally {
        fn drop(&mut self) { TOTAL.fetch_add(self.0.get(), Relaxed); }
    }
    thread_local!(static TALLY: Tally = Tally(Cell::new(1)));
    TALLY.with(|tally| tally.0.set(10));
    thread::spawn(|| TALLY.with(|tally| tally.0.set(tally.0.get() + 1))).join().unwrap();
    assert_eq!(TOTAL.load(Relaxed), 2);
}

fn safe_collections() {
    let mut numbers: Vec<i64> = (0..10).map(|i| i * 7 % 10 - 5).collect();
    numbers.sort();
    let mut queue: VecDeque<_> = numbers.iter().copied().collect();
    queue.push_front(9);
    let tree: BTreeMap<_, _> = numbers.iter().map(|&n| (-n, n)).collect();
    let table: HashMap<_, _> = numbers.iter().map(|&n| (n, format!("{n:?}"))).collect();
    let sum: Box<dyn Fn(u128) -> u128> = Box::new(|n| n * n + 1);
    assert_eq!((queue[1], tree[&4], table[&-3].as_str(), sum(1 << 40) >> 80), (-5, -4, "-3", 1));
}

fn fails_index() { let _ = vec![1][std::hint::black_box(1)]; }
fn fails_overflow() { let _ = AtomicU32::new(0).load(Relaxed) - 1; }
fn fails_in_a_thread() { let _ = thread::spawn(|| panic!("no")).join(); }
