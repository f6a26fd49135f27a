// Three items go through moodycamel's queue, in order. It starts with room for one, and may have to grow.
#include <cassert>
#include <readerwriterqueue/readerwriterqueue.h>
#include <thread>

int main()
{
    moodycamel::ReaderWriterQueue<int> queue(1);
    std::thread producer([&] {
        for (int i = 1; i <= 3; i++)
            queue.enqueue(i);
    });
    for (int i = 1, item; i <= 3; i++) {
        while (!queue.try_dequeue(item))
            ;
        assert(item == i);
    }
    producer.join();
}
