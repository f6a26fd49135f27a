#include "common.h"

struct item { char tag; long value; short rest; };

static void *hide(void *p) { return p; }

int main(void)
{
#if STRINGS
//: STRINGS sc: safe
    char text[12], *copy;
    assert(strcpy(text, "abc") == text && strlen(text) == 3 && strnlen(text, 2) == 2);
    assert(!strcmp(strncat(strcat(text, "ab"), "cde", 1), "abcabc"));
    assert(strcmp(text, "abd") < 0 && strcmp("\xff", text) > 0 && !strncmp(text, "abx", 2) && strcmp(text, "abc") > 0);
    assert(strchr(text, 'b') == text + 1 && strrchr(text, 'b') == text + 4 && !strchr(text, 'z') && strchr(text, 0) == text + 6);
    assert(strstr(text, "ca") == text + 2 && !strstr(text, "cb") && strstr(text, "") == text && memchr(text, 'c', 3) == text + 2);
    assert(!strcmp(copy = strndup(text, 2), "ab") && *stpcpy(copy, "x") == 0);
    strncpy(text, "z", 4);
    assert(text[0] == 'z' && !text[3] && text[4] == 'b');
#elif OVERRUN
//: OVERRUN sc: out of bounds
    strcpy(malloc(3), "abc");
#elif BYTES
//: BYTES sc armv8 c11: safe
    static struct item from = {1, -2, 3}, to;
    for (int n = 0; n < 2; n++)
        memcpy(hide(&to), hide(&from), n * sizeof to);
    assert(to.tag == 1 && to.value == -2 && to.rest == 3 && !memcmp(&to, &from, sizeof to));
    memset(hide(&to), 0x81, 11);
    assert(to.tag == (char)0x81 && to.value == (-1L << 24 | 0x818181) && memcmp(&to, &from, sizeof to) > 0);
    assert(memcmp("ab\x01z", "ab\x02" "a", 4) < 0);
#elif MOVES
//: MOVES sc: safe
    int *a = calloc(4, sizeof *a);
    for (int i = 0; i < 4; i++)
        a[i] = i;
    memmove(a + 1, a, 3 * sizeof *a);
    assert(a[0] == 0 && a[1] == 0 && a[2] == 1 && a[3] == 2);
    memmove(a, a + 2, 2 * sizeof *a);
    assert(a[0] == 1 && a[1] == 2);
    a = realloc(a, 8 * sizeof *a);
    a[7] = 9;
    assert(a[1] == 2 && a[3] == 2);
#elif WIDE
//: WIDE sc armv8 c11: safe
    static _Atomic struct pair { long a, b; } pair;
    struct pair expected = {0, 1};
    assert(!atomic_compare_exchange_strong(&pair, &expected, ((struct pair){5, 6})) && expected.b == 0);
    while (!atomic_compare_exchange_weak(&pair, &expected, ((struct pair){5, 6})))
        ;
    expected = atomic_exchange(&pair, ((struct pair){7, 8}));
    assert(expected.a == 5 && expected.b == 6 && atomic_load(&pair).b == 8);
    static unsigned __int128 wide = ~0UL;
    assert(__atomic_add_fetch(&wide, 2, __ATOMIC_RELAXED) >> 64 == 1 && (long)wide == 1);
#endif
}
