// Each function is a small program. The start of its name is its verdict under c11.
#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <deque>
#include <functional>
#include <iostream>
#include <latch>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <semaphore>
#include <shared_mutex>
#include <string>
#include <thread>
#include <unordered_map>
#include <variant>
#include <vector>

using namespace std::chrono_literals;
constexpr auto relaxed = std::memory_order_relaxed, acquire = std::memory_order_acquire, release = std::memory_order_release;

template <class A, class B> void both(A a, B b)
{
    std::thread other(a);
    b();
    other.join();
}

template <class A> void twice(A a) { both(a, a); }

void handoff(std::memory_order publish, std::memory_order receive)
{
    int data = 0, flag = 0;
    both([&] { data = 1; std::atomic_ref(flag).store(1, publish); },
         [&] { if (std::atomic_ref(flag).load(receive)) assert(data == 1); });
}

void safe_atomic_ref() { handoff(release, acquire); }
void races_atomic_ref() { handoff(release, relaxed); }

void safe_updates()
{
    std::atomic<signed char> small{-1};
    std::atomic<unsigned> count{0};
    twice([&] {
        small -= 2;
        unsigned seen = count.load(relaxed);
        while (!count.compare_exchange_weak(seen, seen - 1, relaxed))
            ;
    });
    assert(small == -5 && count == -2u);
}

void fails_weak_cas()
{
    std::atomic<int> x{0};
    int expected = 0;
    assert(x.compare_exchange_weak(expected, 1));
}

void safe_wide_atomic()
{
    struct Pair { long a, b; };
    std::atomic<Pair> pair{Pair{0, 0}};
    twice([&] {
        Pair old = pair.load();
        while (!pair.compare_exchange_strong(old, {old.a + 1, old.b - 1}))
            assert(old.a == -old.b);
    });
    assert(pair.load().b == -2);
}

void races_unused_read()
{
    int x = 0;
    both([&] { x = 1; }, [&] { int unused = x; });
}

template <class T> void wait_for_flag(bool notifies)
{
    std::atomic<T> flag{0};
    int data = 0;
    both([&] { data = 1; flag.store(1, release); if (notifies) flag.notify_one(); },
         [&] { flag.wait(0, acquire); assert(data == 1); });
}

void safe_wait() { wait_for_flag<int>(true); }
void safe_wait_on_a_byte() { wait_for_flag<char>(true); }
void hangs_wait() { wait_for_flag<int>(false); }

void safe_jthread()
{
    int done = 0;
    {
        std::jthread worker([&](std::stop_token stop) {
            while (!stop.stop_requested())
                std::this_thread::yield();
            done = 1;
        });
    }
    assert(done);
}

void fails_thread_not_joined() { std::thread forgotten([] {}); }

void safe_mutexes()
{
    std::mutex a, b;
    std::recursive_mutex again;
    int x = 0, y = 0;
    twice([&] {
        { std::scoped_lock guard(a, b); x++; }
        std::lock_guard outer(again), inner(again);
        y++;
    });
    assert(x == 2 && y == 2);
}

void hangs_lock_order()
{
    std::mutex a, b;
    both([&] { std::lock_guard first(a), second(b); }, [&] { std::lock_guard first(b), second(a); });
}

void safe_shared_mutex()
{
    std::shared_mutex mutex;
    int x = 0;
    both([&] { std::unique_lock guard(mutex); x = 2; }, [&] { std::shared_lock guard(mutex); assert(x != 1); });
}

void races_shared_mutex()
{
    std::shared_mutex mutex;
    int x = 0;
    twice([&] { std::shared_lock guard(mutex); x++; });
}

void safe_timed_wait()
{
    std::mutex mutex;
    std::condition_variable changed;
    bool ready = false;
    both([&] { std::lock_guard guard(mutex); ready = true; changed.notify_all(); },
         [&] { std::unique_lock guard(mutex); if (changed.wait_for(guard, 1ms, [&] { return ready; })) assert(ready); });
}

void safe_call_once()
{
    std::once_flag once;
    int calls = 0;
    twice([&] { std::call_once(once, [&] { calls++; }); assert(calls == 1); });
}

void safe_latch_and_semaphore()
{
    std::latch started(1);
    std::binary_semaphore finished(0);
    int x = 0;
    both([&] { started.wait(); x *= 2; finished.release(); }, [&] { x = 3; started.count_down(); finished.acquire(); assert(x == 6); });
}

void safe_shared_ptr()
{
    static int destroyed;
    struct Counted { int value = 4; ~Counted() { destroyed++; } };
    auto own = std::make_shared<Counted>();
    std::weak_ptr<Counted> weak = own;
    std::thread other([copy = own] { assert(copy->value == 4); });
    own.reset();
    if (auto again = weak.lock())
        assert(again->value == 4);
    other.join();
    assert(destroyed == 1);
}

void races_shared_ptr()
{
    auto own = std::make_shared<int>(1);
    both([&] { auto copy = own; }, [&] { own = std::make_shared<int>(2); });
}

void safe_sequences()
{
    std::vector<int> vector;
    for (int i = 0; i < 20; i++)
        vector.push_back(i * 7 % 20);
    std::sort(vector.begin(), vector.end());
    vector.erase(vector.begin());
    assert(vector.size() == 19 && vector[0] == 1 && vector.back() == 19);

    std::deque<long> deque{1, 2};
    deque.push_front(-3);
    deque.pop_back();
    assert(deque.front() + deque.back() == -2);

    std::list<int> list{1, 2, 3}, other{4};
    list.reverse();
    list.swap(other);
    list.splice(list.end(), other);
    list.pop_back();
    assert((list == std::list<int>{4, 3, 2}));

    std::string text = "longer than fits in the object";
    text += std::to_string(42);
    std::cout << text << ' ' << 1 << std::endl;
    assert(text.substr(text.size() - 3) == "t42");
}

void safe_maps()
{
    std::map<int, int> tree;
    std::unordered_map<std::string, int> table;
    for (int i = 0; i < 16; i++) {
        tree[i * 5 % 16] = i;
        table[std::string(1, 'a' + i)] = i;
    }
    for (int key : {5, 0, 15, 10})
        tree.erase(key);
    int sum = 0, last = -1;
    for (auto [key, value] : tree) {
        assert(key > last);
        sum += last = key;
    }
    assert(sum == 90 && tree.rbegin()->first == 14 && tree.begin()->first == 1 && table.at("p") == 15 && !table.count("z"));
    while (!tree.empty())
        tree.erase(tree.begin());
    assert(tree.begin() == tree.end());
}

void races_vector()
{
    std::vector<int> vector;
    twice([&] { vector.push_back(1); });
}

void fails_at() { std::vector<int>(2).at(2); }
void fails_empty_optional() { std::optional<int>().value(); }
void fails_throw() { throw 1; }

void fails_use_after_delete()
{
    int *p = new int[2]{1, 2};
    delete[] p;
    assert(p[1]);
}

void fails_unset_local()
{
    int x;
    assert(x == 0);
}

void safe_virtual_calls()
{
    struct Named { virtual ~Named() = default; int name = 1; };
    struct Shape { virtual ~Shape() = default; virtual int sides() const = 0; };
    struct Square : Named, Shape { int sides() const override { return 4; } };
    std::unique_ptr<Shape> shape = std::make_unique<Square>();
    std::function<int()> sides = [&] { return shape->sides(); };
    twice([&] { assert(sides() == 4 && dynamic_cast<Named *>(shape.get())->name == 1); });
    std::variant<int, double> either = 1.5;
    assert(std::get<double>(either) > 1.0);
}

std::atomic<int> total;
struct Tally { int count = 0; ~Tally() { total += count; } };
thread_local Tally tally;

void safe_thread_local()
{
    std::thread a([] { tally.count += 1; }), b([] { tally.count += 2; });
    a.join();
    b.join();
    assert(total == 3);
}

void safe_guarded_static()
{
    static int made;
    twice([] { static int value = ++made; assert(value == 1); });
}
