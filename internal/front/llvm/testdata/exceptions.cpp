// Each function is a small program. The start of its name is its verdict under c11.
#include <cassert>
#include <future>
#include <stdexcept>
#include <thread>
#include <vector>

struct Guard {
    int &count;
    ~Guard() { count++; }
};

int descend(int depth, int &unwound)
{
    Guard guard{unwound};
    if (depth == 0)
        throw std::out_of_range("bottom");
    return descend(depth - 1, unwound) + 1;
}

void safe_caught_by_its_base()
{
    int unwound = 0;
    try {
        descend(2, unwound);
    } catch (const std::runtime_error &) {
        assert(false);
    } catch (const std::exception &e) {
        assert(e.what()[0] == 'b');
        unwound += 10;
    }
    assert(unwound == 13);
}

void safe_thrown_again()
{
    int seen = 0;
    try {
        try {
            throw 7;
        } catch (...) {
            seen++;
            throw;
        }
    } catch (int n) {
        seen += n;
    }
    try {
        std::vector<int>().at(0);
    } catch (const std::out_of_range &) {
        seen++;
    }
    assert(seen == 9);
}

void fails_not_caught()
{
    try {
        throw 7;
    } catch (long) {
    }
}

void fails_in_a_thread()
{
    try {
        std::thread([] { throw 7; }).join();
    } catch (...) {
    }
}

void safe_future()
{
    int data = 0;
    std::promise<int> promise;
    auto future = promise.get_future();
    std::thread other([&] { data = 2; promise.set_value(3); });
    assert(future.get() == 3 && data == 2);
    other.join();
}

void safe_async_throws()
{
    try {
        std::async(std::launch::async, []() -> int { throw 7; }).get();
        assert(false);
    } catch (int n) {
        assert(n == 7);
    }
}
