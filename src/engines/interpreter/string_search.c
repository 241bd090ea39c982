/* The two-way string search of Crochemore and Perrin, which needs no table and so no memory. */
#include "engines/interpreter/string_search.h"

#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_PLAIN_SEARCH = 32 /* a pattern of up to this many bytes is searched naively */
};

/* The right part of a pattern. The search compares from `start` to the pattern's end, and only then
 * backwards to its beginning. */
struct suffix {
    size_t start;
    size_t period;
};

static unsigned character(struct string string, size_t index)
{
    return string.width == 1 ? string.bytes[index]
                             : string.bytes[2 * index] | (unsigned)string.bytes[2 * index + 1] << 8;
}

/* Returns the suffix that sorts last, in the normal or the reversed order of characters. */
static struct suffix greatest_suffix(struct string pattern, bool is_reversed)
{
    struct suffix best = {0, 1};
    for (size_t rival = 1, agreed = 0; rival + agreed < pattern.length;) {
        const unsigned ours = character(pattern, best.start + agreed);
        const unsigned theirs = character(pattern, rival + agreed);
        if (ours == theirs && ++agreed < best.period)
            continue;
        if (ours == theirs) {
            rival += best.period;
        } else if ((theirs < ours) != is_reversed) {
            rival += agreed + 1;
            best.period = rival - best.start;
        } else {
            best = (struct suffix){rival++, 1};
        }
        agreed = 0;
    }
    return best;
}

static size_t search_two_way(struct string text, struct string wanted)
{
    const struct suffix usual = greatest_suffix(wanted, false);
    const struct suffix reversed = greatest_suffix(wanted, true);
    const struct suffix right = usual.start > reversed.start ? usual : reversed;
    const size_t right_length = wanted.length - right.start;
    const bool is_periodic = memcmp(wanted.bytes, wanted.bytes + right.period * wanted.width,
                                    right.start * wanted.width) == 0;
    const size_t shift =
        is_periodic ? right.period : 1 + (right.start > right_length ? right.start : right_length);
    size_t known = 0; /* characters at the pattern's beginning that match already */
    for (size_t at = 0; at + wanted.length <= text.length;) {
        size_t i = right.start > known ? right.start : known;
        while (i < wanted.length && character(wanted, i) == character(text, at + i))
            i++;
        if (i < wanted.length) {
            at += i - right.start + 1;
            known = 0;
            continue;
        }
        i = right.start;
        while (i > known && character(wanted, i - 1) == character(text, at + i - 1))
            i--;
        if (i <= known)
            return at + 1;
        at += shift;
        known = is_periodic ? wanted.length - shift : 0;
    }
    return 0;
}

/* Searches narrow text for a short pattern. The C library finds each place where the pattern's
 * first character occurs. */
static size_t search_by_first(struct string text, struct string wanted)
{
    const uint8_t *end = text.bytes + text.length - wanted.length + 1;
    for (const uint8_t *here = text.bytes; here < end; here++) {
        if (*here != *wanted.bytes)
            here = memchr(here, *wanted.bytes, (size_t)(end - here));
        if (!here)
            break;
        if (here[wanted.length - 1] == wanted.bytes[wanted.length - 1] &&
            (wanted.length <= 2 || memcmp(here, wanted.bytes, wanted.length) == 0))
            return (size_t)(here - text.bytes) + 1;
    }
    return 0;
}

size_t search_string(struct string text, struct string wanted)
{
    const size_t size = wanted.length * wanted.width;
    if (size == 0 || wanted.length > text.length)
        return 0;
    if (size > LONGEST_PLAIN_SEARCH)
        return search_two_way(text, wanted);
    if (text.width == 1)
        return search_by_first(text, wanted);
    for (size_t i = 0; i + wanted.length <= text.length; i++) {
        const uint8_t *here = text.bytes + i * text.width;
        if (*here == *wanted.bytes && memcmp(here, wanted.bytes, size) == 0)
            return i + 1;
    }
    return 0;
}
