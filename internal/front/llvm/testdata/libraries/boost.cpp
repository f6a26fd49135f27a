// Three items go through Boost's ring of two, in order.
#include <boost/lockfree/spsc_queue.hpp>
#include <cassert>
#include <thread>

int main()
{
    boost::lockfree::spsc_queue<int, boost::lockfree::capacity<2>> queue;
    std::thread producer([&] {
        for (int i = 1; i <= 3; i++)
            while (!queue.push(i))
                ;
    });
    for (int i = 1, item; i <= 3; i++) {
        while (!queue.pop(item))
            ;
        assert(item == i);
    }
    producer.join();
}
