#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include "show.h"

enum colour { RED, GREEN = 5, BLUE, LAST = BLUE * 2 };
enum sign { DOWN = -1, UP = 1 };
static const int SCALE = 3;
signed char tiny = -3;
unsigned short half = 65535;

#define KIND(x) _Generic((x), int: 1, unsigned: 2, long: 3, unsigned long: 4, long long: 5, char: 6, char *: 7, default: 0)
_Static_assert(sizeof(long) == 8 && LAST == 12, "LP64");

static unsigned char narrow(int x) { return x; }

int main(void)
{
    show(-1 < 1u); show(-1L < 1u); show(-1 < (unsigned short)1); show(-1 < 1ul);
    show(INT_MIN); show(UINT_MAX + 1); show(UINT_MAX + 1L); show(ULONG_MAX / 3); show(-7 / 2); show(-7 % 2);
    show(-8 >> 1); show(0x80000000 >> 31); show(1u << 31); show(~0u); show(~(uint8_t)0); show(-0x80000000); show(-2147483648);
    show(0b101); show(017); show('a'); show('\377'); show('\x41'); show('\n'); show('ab'); show(sizeof 'a');
    show(KIND(1)); show(KIND(1u)); show(KIND(1l)); show(KIND(sizeof 1)); show(KIND(1ll + 1l)); show(KIND(tiny + half));
    show(KIND((char)1)); show(KIND("text")); show(KIND(4294967295)); show(KIND(0xffffffff)); show(KIND(1 ? 1 : 1u)); show(KIND(tiny));
    show(RED); show(BLUE); show(LAST); show((enum colour)-1 > 0); show((enum sign)-1 > 0); show(SCALE * 2);
    show(tiny * half); show(half++); show(half); show(--half); show(tiny >>= 1); show(tiny *= 100); show(narrow(-1));

    bool b = 256;
    show(b); b++; show(b); b = !b; show(b); b--; show(b); show((bool)&b); show((bool)(1L << 40));
    int x = 5, y = x++;
    show(x); show(y); show((y = 3, x += y, x)); show(x ?: 9); show((x - 8) ?: 9);
    unsigned u = 7;
    u /= -1; show(u); x = -7; x /= 2u; show(x); x = -7; x %= 4L; show(x);
    y = 0;
    show(y && x / y); show(!y || x / y); show(y ? x / y : 4); show(y++ && y++); show(y++ || y++); show(y);
    show(({ int t = x * 2; t + 1; }));
    __typeof__(half) same = -1; __auto_type other = same + 1;
    show(same); show(other); show(sizeof other);
    show(__builtin_expect(x, 0)); show(__builtin_types_compatible_p(int, const int)); show(__builtin_types_compatible_p(long, long long));
    show(__builtin_choose_expr(sizeof(int) == 4, 10, 2.5)); show(__builtin_constant_p(3 + 4)); show(sizeof(1.0 + 1));
    volatile unsigned long bits = 0x00f0000000001230;
    show(__builtin_popcountl(bits)); show(__builtin_clzl(bits)); show(__builtin_ctzll(bits)); show(__builtin_clz(bits));
    show(__builtin_ffs(bits)); show(__builtin_ffs(bits & 1)); show(__builtin_popcount(-1)); show(abs(x)); show(labs(-5000000000));
    return 0;
}
