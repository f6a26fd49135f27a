/* Awkward places for a fence. */
volatile int x, y;

#define EMPTY
#define BEGIN {
#define END }
#define EACH(i) for (int i = 0; i < 2; i++)
#define BOTH(a, b) a = 1; b = 2
#define BUMP_X x++;
#define ALIAS BUMP
#define BUMP(v) ((v)++)
#define SELF(code) code

static int tail(void) { return x ? y : x ?: (y, x); }

int main(void)
{
    if (x) if (y) x = 1; else y = 2;
    if (x) for (;y;) while (x) do y--; while (y); else { }
    if (x)
        EMPTY ALIAS(y); /* a comment
        that goes on */
    else
        BUMP_X
    EACH(i) BUMP
        (x);
    EACH(i) BEGIN y = i; END
    if (y) BOTH(x, y);
    while (x && (y || tail())) /* spin */ ;
    for (x = 0, y = 0; x; x--, y++) continue;
    SELF(if (x) y = 1;) SELF(x) = 2;
    if (x) one: two: y = 1;
    switch (x) {
    case 0: case 1:
        if (y) goto one; else if (x) goto two; // no brace after this
    default: { int z = y; x = z; }
    }
#ifdef __GNUC__
    if (y)
#endif
        x = \
            3;
    return x && y;
}
