// What libstdc++ keeps in its shared library, written afresh and as small as it can be. It is compiled
// along with each C++ program. It includes no header, so that takes no time; its classes have the names
// and the layouts that the headers declare.

typedef unsigned long size_t;

extern "C" {
void *malloc(size_t);
void free(void *);
size_t strlen(const char *);
int pthread_join(size_t, void **);
int pthread_detach(size_t);
int pthread_cond_wait(void *, void *);
int pthread_cond_signal(void *);
int pthread_cond_broadcast(void *);
int clock_gettime(int, long *);
long __fender_trusted_syscall(long, ...);
size_t __fender_spawn(void *(*)(void *), void *);
[[noreturn]] void __fender_raise(void *exception);
}

// Run-time types.

namespace std {
[[noreturn]] void terminate() noexcept;

struct type_info {
    virtual ~type_info();
    // Finds the part of an object of this type that has another, or gives false.
    virtual bool find(const type_info *wanted, char *&) const { return this == wanted; }
    const char *name;
};
type_info::~type_info() {}
}

namespace __cxxabiv1 {
using std::type_info;

struct __class_type_info : type_info { ~__class_type_info(); };
struct __enum_type_info : type_info { ~__enum_type_info(); };
struct __function_type_info : type_info { ~__function_type_info(); };
struct __pointer_type_info : type_info { ~__pointer_type_info(); };

struct __si_class_type_info : __class_type_info {
    ~__si_class_type_info();
    bool find(const type_info *wanted, char *&object) const { return this == wanted || base->find(wanted, object); }
    const type_info *base;
};

struct __vmi_class_type_info : __class_type_info {
    ~__vmi_class_type_info();
    bool find(const type_info *wanted, char *&object) const
    {
        enum { is_virtual = 1, is_public = 2, offset_shift = 8 };
        for (unsigned i = 0; i < count && this != wanted; i++) {
            long flags = bases[i].flags, offset = flags >> offset_shift;
            char *part = object + (flags & is_virtual ? *(long *)(*(char **)object + offset) : offset);
            if ((flags & is_public) && bases[i].type->find(wanted, part)) {
                object = part;
                return true;
            }
        }
        return this == wanted;
    }
    unsigned kinds, count;
    struct { const type_info *type; long flags; } bases[1];
};

__class_type_info::~__class_type_info() {}
__enum_type_info::~__enum_type_info() {}
__function_type_info::~__function_type_info() {}
__pointer_type_info::~__pointer_type_info() {}
__si_class_type_info::~__si_class_type_info() {}
__vmi_class_type_info::~__vmi_class_type_info() {}
}

extern "C" void *__dynamic_cast(void *part, const void *, const std::type_info *wanted, long)
{
    long *table = *(long **)part;
    char *object = (char *)part + table[-2];
    return ((const std::type_info *)table[-1])->find(wanted, object) ? object : nullptr;
}

// Exceptions.

namespace {
// A Thrown lies just in front of an exception.
struct Thrown {
    const std::type_info *type;
    void (*destroy)(void *);
    long references;
    long padding;
};

// A Flight is one throw of an exception, and then the handlers that have caught it.
struct Flight {
    char *object, *caught_part;
    Flight *outer;
    int handlers;
    bool is_flying;
};

thread_local Flight *innermost;

Thrown *header(void *object) { return (Thrown *)object - 1; }

void hold(void *object) { __atomic_add_fetch(&header(object)->references, 1, __ATOMIC_RELAXED); }

void drop(void *object)
{
    if (__atomic_sub_fetch(&header(object)->references, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    if (header(object)->destroy)
        header(object)->destroy(object);
    free(header(object));
}

[[noreturn]] void launch(void *object)
{
    hold(object);
    Flight *flight = (Flight *)malloc(sizeof(Flight));
    *flight = {(char *)object, (char *)object, nullptr, 0, true};
    __fender_raise(flight);
}
}

extern "C" {
void *__cxa_allocate_exception(size_t size) noexcept
{
    Thrown *thrown = (Thrown *)malloc(sizeof(Thrown) + size);
    thrown->references = 0;
    return thrown + 1;
}

void __cxa_free_exception(void *object) noexcept { free(header(object)); }

void *__cxa_init_primary_exception(void *object, const std::type_info *type, void (*destroy)(void *)) noexcept
{
    header(object)->type = type;
    header(object)->destroy = destroy;
    return header(object);
}

void __cxa_throw(void *object, void *type, void (*destroy)(void *))
{
    __cxa_init_primary_exception(object, (const std::type_info *)type, destroy);
    launch(object);
}

// The type of a number or a string is the shared library's, and so is all zeros here.
bool __fender_catches(Flight *flight, const std::type_info *wanted)
{
    const std::type_info *type = header(flight->object)->type;
    char *part = flight->object;
    if (type != wanted && (!*(void **)type || !type->find(wanted, part)))
        return false;
    flight->caught_part = part;
    return true;
}

void *__cxa_get_exception_ptr(void *flight) noexcept { return ((Flight *)flight)->caught_part; }

void *__cxa_begin_catch(void *caught) noexcept
{
    Flight *flight = (Flight *)caught;
    if (flight->handlers++ == 0) {
        flight->outer = innermost;
        innermost = flight;
    }
    flight->is_flying = false;
    return flight->caught_part;
}

void __cxa_end_catch()
{
    Flight *flight = innermost;
    if (--flight->handlers > 0)
        return;
    innermost = flight->outer;
    if (!flight->is_flying) {
        drop(flight->object);
        free(flight);
    }
}

void __cxa_rethrow()
{
    if (!innermost)
        std::terminate();
    innermost->is_flying = true;
    __fender_raise(innermost);
}
}

namespace std {
namespace __exception_ptr {
struct exception_ptr {
    explicit exception_ptr(void *) noexcept;
    exception_ptr(const exception_ptr &);
    void _M_addref() noexcept;
    void _M_release() noexcept;
    void *object;
};
exception_ptr::exception_ptr(void *thrown) noexcept : object(thrown) { _M_addref(); }
void exception_ptr::_M_addref() noexcept { if (object) hold(object); }
void exception_ptr::_M_release() noexcept
{
    if (object)
        drop(object);
    object = nullptr;
}
}
using __exception_ptr::exception_ptr;

exception_ptr current_exception() noexcept { return exception_ptr(innermost ? innermost->object : nullptr); }
void rethrow_exception(exception_ptr thrown) { launch(thrown.object); }

template <class> struct char_traits;
template <class> struct allocator;
inline namespace __cxx11 {
template <class C, class = char_traits<C>, class = allocator<C>> struct basic_string { const C *text; };
}
typedef basic_string<char> string;

struct exception {
    virtual ~exception() noexcept;
    virtual const char *what() const noexcept;
};
exception::~exception() noexcept {}
const char *exception::what() const noexcept { return "std::exception"; }

static const char *copy(const char *text)
{
    size_t size = strlen(text) + 1;
    return (const char *)__builtin_memcpy(malloc(size), text, size);
}

#define BARE_EXCEPTION(Name) \
    struct Name : exception { ~Name() noexcept; const char *what() const noexcept; }; \
    Name::~Name() noexcept {} \
    const char *Name::what() const noexcept { return "std::" #Name; }
#define EXCEPTION_WITH_TEXT(Name) \
    struct Name : exception { \
        Name(const char *); Name(const string &); Name(const Name &) noexcept; ~Name() noexcept; \
        const char *what() const noexcept; \
        const char *text; \
    }; \
    Name::Name(const char *message) : text(copy(message)) {} \
    Name::Name(const string &message) : text(copy(message.text)) {} \
    Name::Name(const Name &other) noexcept : text(other.text) {} \
    Name::~Name() noexcept {} \
    const char *Name::what() const noexcept { return text; }
#define DERIVED_EXCEPTION(Name, Base) \
    struct Name : Base { Name(const char *); Name(const string &); ~Name() noexcept; }; \
    Name::Name(const char *message) : Base(message) {} \
    Name::Name(const string &message) : Base(message) {} \
    Name::~Name() noexcept {}

BARE_EXCEPTION(bad_alloc)
BARE_EXCEPTION(bad_cast)
BARE_EXCEPTION(bad_function_call)
EXCEPTION_WITH_TEXT(logic_error)
EXCEPTION_WITH_TEXT(runtime_error)
DERIVED_EXCEPTION(domain_error, logic_error)
DERIVED_EXCEPTION(invalid_argument, logic_error)
DERIVED_EXCEPTION(length_error, logic_error)
DERIVED_EXCEPTION(out_of_range, logic_error)
DERIVED_EXCEPTION(overflow_error, runtime_error)
DERIVED_EXCEPTION(range_error, runtime_error)
DERIVED_EXCEPTION(underflow_error, runtime_error)

void __throw_bad_alloc() { throw bad_alloc(); }
void __throw_bad_array_new_length() { throw bad_alloc(); }
void __throw_bad_cast() { throw bad_cast(); }
void __throw_bad_function_call() { throw bad_function_call(); }
void __throw_invalid_argument(const char *message) { throw invalid_argument(message); }
void __throw_length_error(const char *message) { throw length_error(message); }
void __throw_logic_error(const char *message) { throw logic_error(message); }
void __throw_out_of_range(const char *message) { throw out_of_range(message); }
void __throw_out_of_range_fmt(const char *format, ...) { throw out_of_range(format); }
void __throw_runtime_error(const char *message) { throw runtime_error(message); }
void __throw_system_error(int) { throw runtime_error("std::system_error"); }
}

extern "C" void __cxa_bad_cast() { throw std::bad_cast(); }
extern "C" void __cxa_throw_bad_array_new_length() { throw std::bad_alloc(); }

// Destructors of statics. Only main acquires the list, so adding to it orders no two threads.

namespace {
struct AtExit {
    void (*run)(void *);
    void *object;
    AtExit *next;
} *at_exit;
}

extern "C" int __cxa_atexit(void (*run)(void *), void *object, void *) noexcept
{
    AtExit *entry = (AtExit *)malloc(sizeof(AtExit));
    *entry = {run, object, nullptr};
    while (!__atomic_compare_exchange_n(&at_exit, &entry->next, entry, false, __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        ;
    return 0;
}

extern "C" void __fender_at_exit()
{
    for (AtExit *entry = __atomic_exchange_n(&at_exit, nullptr, __ATOMIC_ACQUIRE); entry; entry = entry->next)
        entry->run(entry->object);
}

// Threads.

namespace std {
template <class> struct default_delete;
template <class T, class = default_delete<T>> struct unique_ptr {
    unique_ptr(const unique_ptr &);
    T *pointer;
};

struct thread {
    struct _State {
        virtual ~_State();
        virtual void _M_run() = 0;
    };
    void _M_start_thread(unique_ptr<_State>, void (*)());
    void join();
    void detach();
    static unsigned hardware_concurrency() noexcept;
    size_t id;
};

extern "C" void *__fender_thread(void *argument) noexcept
{
    thread::_State *state = (thread::_State *)argument;
    state->_M_run();
    delete state;
    return nullptr;
}

thread::_State::~_State() {}

void thread::_M_start_thread(unique_ptr<_State> state, void (*)())
{
    _State *own = state.pointer;
    state.pointer = nullptr;
    id = __fender_spawn(__fender_thread, own);
}

void thread::join()
{
    if (!id)
        __throw_system_error(0);
    pthread_join(id, nullptr);
    id = 0;
}

void thread::detach()
{
    if (!id)
        __throw_system_error(0);
    pthread_detach(id);
    id = 0;
}

unsigned thread::hardware_concurrency() noexcept { return 2; }

struct mutex;
template <class M> struct unique_lock { M *mutex; };

struct condition_variable {
    condition_variable() noexcept;
    ~condition_variable() noexcept;
    void wait(unique_lock<mutex> &);
    void notify_one() noexcept;
    void notify_all() noexcept;
    int words[12];
};
condition_variable::condition_variable() noexcept : words() {}
condition_variable::~condition_variable() noexcept {}
void condition_variable::wait(unique_lock<mutex> &lock) { pthread_cond_wait(this, lock.mutex); }
void condition_variable::notify_one() noexcept { pthread_cond_signal(this); }
void condition_variable::notify_all() noexcept { pthread_cond_broadcast(this); }

__thread void *__once_callable;
__thread void (*__once_call)();
extern "C" void __once_proxy() { __once_call(); }

namespace chrono {
template <class, class> struct duration { long count; };

static long nanoseconds()
{
    long time[2];
    clock_gettime(0, time);
    return time[0] * 1000000000 + time[1];
}

inline namespace _V2 {
struct steady_clock { static long now() noexcept; };
struct system_clock { static long now() noexcept; };
long steady_clock::now() noexcept { return nanoseconds(); }
long system_clock::now() noexcept { return nanoseconds(); }
}
}

// Futures.

template <long, long> struct ratio;

struct __atomic_futex_unsigned_base {
    typedef chrono::duration<long, ratio<1, 1>> seconds;
    typedef chrono::duration<long, ratio<1, 1000000000>> nanoseconds;
    bool _M_futex_wait_until(unsigned *, unsigned, bool, seconds, nanoseconds);
    bool _M_futex_wait_until_steady(unsigned *, unsigned, bool, seconds, nanoseconds);
    static void _M_futex_notify_all(unsigned *);
};

enum { futex = 98, futex_wait = 0 };

// A wait watches the word itself, so it needs no waking. One with a deadline gives up at once, which a
// slow enough thread can always bring about.
bool __atomic_futex_unsigned_base::_M_futex_wait_until(unsigned *word, unsigned value, bool has_deadline, seconds, nanoseconds)
{
    if (!has_deadline)
        __fender_trusted_syscall(futex, word, futex_wait, value, nullptr);
    return !has_deadline;
}

bool __atomic_futex_unsigned_base::_M_futex_wait_until_steady(unsigned *word, unsigned value, bool has_deadline, seconds s, nanoseconds n)
{
    return _M_futex_wait_until(word, value, has_deadline, s, n);
}

void __atomic_futex_unsigned_base::_M_futex_notify_all(unsigned *) {}

struct __future_base {
    struct _Result_base {
        _Result_base();
        virtual void _M_destroy() = 0;
        virtual ~_Result_base();
        void *error;
    };
};
__future_base::_Result_base::_Result_base() : error() {}
__future_base::_Result_base::~_Result_base() { if (error) drop(error); }

// Lists.

namespace __detail {
struct _List_node_base {
    static void swap(_List_node_base &, _List_node_base &) noexcept;
    void _M_transfer(_List_node_base *, _List_node_base *) noexcept;
    void _M_reverse() noexcept;
    void _M_hook(_List_node_base *) noexcept;
    void _M_unhook() noexcept;
    _List_node_base *next, *previous;
};

static void join(_List_node_base *first, _List_node_base *second)
{
    first->next = second;
    second->previous = first;
}

void _List_node_base::_M_hook(_List_node_base *before) noexcept
{
    join(before->previous, this);
    join(this, before);
}

void _List_node_base::_M_unhook() noexcept { join(previous, next); }

// Moves the nodes from first up to end in front of this one.
void _List_node_base::_M_transfer(_List_node_base *first, _List_node_base *end) noexcept
{
    if (this == end || first == end)
        return;
    _List_node_base *last = end->previous;
    join(first->previous, end);
    join(previous, first);
    join(last, this);
}

void _List_node_base::swap(_List_node_base &a, _List_node_base &b) noexcept
{
    _List_node_base spare{&spare, &spare};
    spare._M_transfer(a.next, &a);
    a._M_transfer(b.next, &b);
    b._M_transfer(spare.next, &spare);
}

void _List_node_base::_M_reverse() noexcept
{
    _List_node_base *node = this;
    do {
        _List_node_base *after = node->next;
        node->next = node->previous;
        node->previous = after;
        node = after;
    } while (node != this);
}

// Hash tables. Each keeps at least as many buckets as elements.

struct _Prime_rehash_policy {
    struct Growth { bool is_needed; size_t buckets; };
    size_t _M_next_bkt(size_t) const;
    Growth _M_need_rehash(size_t, size_t, size_t) const;
};

size_t _Prime_rehash_policy::_M_next_bkt(size_t least) const { return least | 1; }

_Prime_rehash_policy::Growth _Prime_rehash_policy::_M_need_rehash(size_t buckets, size_t elements, size_t added) const
{
    const size_t fewest = 13;
    size_t wanted = 2 * (elements + added) + 1;
    return {buckets == 1 || elements + added > buckets, wanted < fewest ? fewest : wanted};
}
}

size_t _Hash_bytes(const void *bytes, size_t size, size_t hash)
{
    for (size_t i = 0; i < size; i++)
        hash = hash * 31 + ((const unsigned char *)bytes)[i];
    return hash;
}

// Search trees. They are never balanced, since a checked program keeps them small. The header is the
// only red node. Its parent is the root, and its children are the least and the greatest node.

struct _Rb_tree_node_base {
    int is_black;
    _Rb_tree_node_base *parent, *children[2];
};
typedef _Rb_tree_node_base Node;
enum { left, right };

static Node *furthest(Node *node, int side)
{
    while (node->children[side])
        node = node->children[side];
    return node;
}

static Node *neighbour(Node *node, int side)
{
    if (!node->is_black)
        return node->children[!side];
    if (node->children[side])
        return furthest(node->children[side], !side);
    while (node->parent->is_black && node == node->parent->children[side])
        node = node->parent;
    return node->parent;
}

Node *_Rb_tree_increment(Node *node) noexcept { return neighbour(node, right); }
Node *_Rb_tree_decrement(Node *node) noexcept { return neighbour(node, left); }
const Node *_Rb_tree_increment(const Node *node) noexcept { return neighbour((Node *)node, right); }
const Node *_Rb_tree_decrement(const Node *node) noexcept { return neighbour((Node *)node, left); }

void _Rb_tree_insert_and_rebalance(bool is_left, Node *node, Node *parent, Node &header) noexcept
{
    *node = {true, parent, {}};
    if (parent == &header) {
        header.parent = header.children[left] = header.children[right] = node;
        return;
    }
    int side = is_left ? left : right;
    parent->children[side] = node;
    if (header.children[side] == parent)
        header.children[side] = node;
}

static void replace(Node *old, Node *with)
{
    Node *parent = old->parent;
    (parent->is_black ? parent->children[parent->children[right] == old] : parent->parent) = with;
    if (with)
        with->parent = parent;
}

static void adopt(Node *parent, int side, Node *child)
{
    parent->children[side] = child;
    if (child)
        child->parent = parent;
}

Node *_Rb_tree_rebalance_for_erase(Node *node, Node &header) noexcept
{
    for (int side = left; side <= right; side++)
        if (header.children[side] == node)
            header.children[side] = neighbour(node, !side);
    if (!node->children[left] || !node->children[right]) {
        replace(node, node->children[!node->children[left]]);
        return node;
    }
    Node *next = furthest(node->children[right], left);
    replace(next, next->children[right]);
    adopt(next, left, node->children[left]);
    adopt(next, right, node->children[right]);
    replace(node, next);
    return node;
}
}
