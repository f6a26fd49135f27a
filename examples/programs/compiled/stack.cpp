/* A lock-free stack in C++, with every order relaxed. It needs one release and one acquire. */
#include <atomic>
#include <optional>

template <class T> class Stack {
    struct Node { T value; Node *next; };
    std::atomic<Node *> top{nullptr};

public:
    void push(T value)
    {
        auto node = new Node{value, top.load(std::memory_order_relaxed)};
        while (!top.compare_exchange_weak(node->next, node, std::memory_order_relaxed))
            ;
    }

    // Nodes are never freed, so no address comes back.
    std::optional<T> pop()
    {
        for (;;) {
            Node *node = top.load(std::memory_order_relaxed);
            if (!node)
                return std::nullopt;
            if (top.compare_exchange_weak(node, node->next, std::memory_order_relaxed))
                return node->value;
        }
    }
};

Stack<int> stack;

// fender op p = stack.push(fresh)
// fender op t = stack.pop()
// fender client "pt|pt"
