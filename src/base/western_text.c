/* Read as Windows-1252, Cyrillic, Greek, Hebrew and Arabic become words of accented letters alone.
 * Chinese, Japanese and Korean become runs of those with rare symbols. Central European text has
 * symbols inside words, and words that mix the letters of different languages. */
#include "base/western_text.h"

#include <stdint.h>
#include <string.h>

#include "base/encoding.h"
#include "base/text.h"
#include "base/vector.h"

enum {
    LONGEST_ACCENTED_RUN = 4, /* as in the Estonian "jäääär" */
    SHORTEST_FRENCH_LIST = 3,
    SHORTEST_MIXED_LIST = 6,
    FIRST_AFTER_LATIN = 0x250,
    LONGEST_WORD = 64, /* further letters of a word are ignored */
};

/* The accented small letters of each language, with those of its common loan words. */
#define GERMAN "äöüßé"
#define NORDIC "åäöæøéüóòô"
#define ESTONIAN "äåöõüšž" /* and Finnish */
#define SPANISH "áéíóúñü"
#define FRENCH "àâæçéèêëîïôœùûüÿ"
static const char *const alphabets[] = {
    GERMAN,          NORDIC, SPANISH, FRENCH, ESTONIAN, "àçèéíïòóúü", /* Catalan */
    "áàâãçéêíóôõúü",                                                  /* Portuguese */
    "àèéìíòóù",                                                       /* Italian */
    "áéíóúýþæöð",                                                     /* Icelandic */
    "áéíóúýäôšž", /* what Czech and Slovak share with Windows-1252 */
};

/* Symbols that stand beside each other, and beside accented letters, in ordinary text. */
#define PUNCTUATION "\u00A0«»‹›„“”‘’…–—¿¡®™©·"
#define UNITS "°µ²³±×÷€£¥§½¼¾ºª‰•"
#define RARE "¤¦¨¬¯¸¶ƒˆ˜†‡‚\u00AD"

struct cursor {
    const char *at;
    const char *end;
};

static uint32_t peek(struct cursor cursor)
{
    uint32_t character = 0;
    if (cursor.at < cursor.end)
        text_decode_utf8(cursor.at, (size_t)(cursor.end - cursor.at), &character);
    return character;
}

static uint32_t take(struct cursor *cursor)
{
    const uint32_t character = peek(*cursor);
    cursor->at += cursor->at < cursor->end;
    while (cursor->at < cursor->end && ((uint8_t)*cursor->at & 0xC0) == 0x80)
        cursor->at++;
    return character;
}

static bool is_among(uint32_t character, const char *set)
{
    char encoded[TEXT_UTF8_MAX + 1] = {0};
    return character != 0 && text_encode_utf8(character, encoded) > 0 && strstr(set, encoded);
}

static bool is_high(uint32_t character)
{
    return character >= 0x80 && encoding_to_windows_1252(character) <= UINT8_MAX;
}

static bool is_plain_letter(uint32_t character)
{
    return (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

static bool is_accented(uint32_t character)
{
    return character > UINT8_MAX ? is_among(character, "ŠšŒœŽžŸ")
                                 : character >= 0xC0 && character != 0xD7 && character != 0xF7;
}

static bool is_letter(uint32_t character)
{
    return is_plain_letter(character) || is_accented(character);
}

static uint32_t small(uint32_t letter)
{
    if (letter > UINT8_MAX)
        return letter == 0x178 ? 0xFF : letter + is_among(letter, "ŠŒŽ");
    return letter == 0xDF ? letter : letter | 0x20;
}

struct word {
    uint32_t letters[LONGEST_WORD];
    size_t length;
    size_t accented;
    uint32_t before; /* the characters around it, or 0 */
    uint32_t after;
};

static bool is_spelled_with(const struct word *word, const char *alphabet)
{
    for (size_t i = 0; i < word->length; i++)
        if (is_accented(word->letters[i]) && !is_among(small(word->letters[i]), alphabet))
            return false;
    return true;
}

static bool is_word(const struct word *word, const char *spelling)
{
    struct cursor cursor = {spelling, spelling + strlen(spelling)};
    for (size_t i = 0; i < word->length; i++)
        if (small(word->letters[i]) != take(&cursor))
            return false;
    return cursor.at == cursor.end;
}

/* Whether the word starts as a proper name does. A capital and its own small letter, as in "Ää", do
 * not count. */
static bool is_capitalised(const struct word *word)
{
    const uint32_t *letters = word->letters;
    return letters[0] != small(letters[0]) && letters[1] == small(letters[1]) &&
           letters[1] != small(letters[0]);
}

/* Whether the word is a list of one language's letters, such as "äöüÄÖÜß". Programs have such lists
 * in order to test for those letters or to replace them. */
static bool lists_letters(const struct word *word)
{
    bool has_acute_e = false;
    bool has_grave_e_or_cedilla = false;
    for (size_t i = 0; i < word->length; i++) {
        has_acute_e |= small(word->letters[i]) == 0xE9;
        has_grave_e_or_cedilla |= is_among(small(word->letters[i]), "èç");
        for (size_t earlier = 0; earlier < i; earlier++)
            if (word->letters[earlier] == word->letters[i])
                return false;
    }
    if (is_capitalised(word))
        return false;
    const char *with_acute_e =
        word->length >= SHORTEST_MIXED_LIST ? GERMAN SPANISH FRENCH "åøãõìò" : FRENCH;
    return is_spelled_with(word, "äöüßåæø") || is_spelled_with(word, SPANISH) ||
           (word->length >= SHORTEST_FRENCH_LIST && has_acute_e && has_grave_e_or_cedilla &&
            is_spelled_with(word, with_acute_e));
}

static bool is_likely_without_plain_letters(const struct word *word)
{
    static const char *const words[] = {"çà", "þú", "þá", "þó", "æð", "öö", "ää", "åå", "åååå"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (is_word(word, words[i]))
            return true;
    return lists_letters(word);
}

/* Whether a letter stands where only the Central European letter with the same byte would. */
static bool is_misplaced(const struct word *word, size_t index)
{
    const uint32_t letter = word->letters[index];
    const uint32_t previous = index > 0 ? word->letters[index - 1] : 0;
    const uint32_t next = index + 1 < word->length ? small(word->letters[index + 1]) : 0;
    if (letter != small(letter) && is_accented(previous) && previous == small(previous) &&
        previous != 0xDF)
        return true;
    if (is_among(letter, "Ÿ"))
        return previous != 0 && previous == small(previous);
    if (is_among(letter, "õ"))
        return next != 'e' && !is_spelled_with(word, ESTONIAN);
    if (is_among(letter, "ì"))
        return next != 0;
    if (is_among(letter, "ù"))
        return next != 0 || (previous != 0 && is_among(small(previous), "kmrlv"));
    if (is_among(letter, "æ"))
        return next == 0 && is_among(previous, "aeiuy");
    static const char *const never_before[][2] = {
        {"èÈ", "aeouí"}, {"œŒ", "cmprwæ"}, {"ø", "ií"}, {"ê", "bdgkz"}, {"ñ", "cks"}};
    for (size_t i = 0; i < COUNT_OF(never_before); i++)
        if (is_among(letter, never_before[i][0]) && is_among(next, never_before[i][1]))
            return true;
    return false;
}

static bool is_likely_with_plain_letters(const struct word *word)
{
    size_t run = 0;
    for (size_t i = 0; i < word->length; i++) {
        run = is_accented(word->letters[i]) ? run + 1 : 0;
        if (run > LONGEST_ACCENTED_RUN)
            return lists_letters(word);
        if (run > 0 && is_misplaced(word, i))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(alphabets); i++)
        if (is_spelled_with(word, alphabets[i]))
            return true;
    return word->accented == 1;
}

static bool is_high_symbol(uint32_t character)
{
    return is_high(character) && !is_accented(character);
}

/* Whether the symbol before or after a word is more likely a letter of another code page, such as
 * the Polish ł. */
static bool has_symbol_for_letter(const struct word *word, uint32_t beyond)
{
    const uint32_t last = small(word->letters[word->length - 1]);
    if (is_among(word->after, "³"))
        return last != 'm' && (is_letter(beyond) || word->length > strlen("in"));
    return (is_among(word->after, "¹¼¾£¥¯±") && is_letter(beyond)) || is_among(word->after, "¿") ||
           (is_among(word->before, "£¯¥³¹¼¾") &&
            (word->length > strlen("bar") || word->accented > 0));
}

static void weigh_word(const struct word *word, uint32_t beyond, struct western_evidence *evidence)
{
    if (has_symbol_for_letter(word, beyond)) {
        evidence->unlikely_signs++;
    } else if (word->accented > 0 && word->length == 1) {
        const bool is_joined = is_high_symbol(word->before) || is_high_symbol(word->after) ||
                               word->before == '/' || word->after == '/';
        const bool is_likely = !is_joined || is_among(small(word->letters[0]), "àáåäéèöøüß");
        evidence->lone_letters += is_likely;
        evidence->unlikely_signs += !is_likely;
    } else if (word->accented == word->length) {
        const bool is_likely = is_likely_without_plain_letters(word);
        evidence->lone_letters += is_likely;
        evidence->unlikely_signs += !is_likely;
    } else if (word->accented > 0) {
        const bool is_likely = is_likely_with_plain_letters(word);
        evidence->likely_words += is_likely;
        evidence->unlikely_signs += !is_likely;
    }
}

static void weigh_words(struct cursor cursor, struct western_evidence *evidence)
{
    struct word word = {0};
    while (cursor.at < cursor.end || word.length > 0) {
        const uint32_t character = take(&cursor);
        if (is_letter(character)) {
            if (word.length < LONGEST_WORD) {
                word.letters[word.length++] = character;
                word.accented += is_accented(character);
            }
            continue;
        }
        word.after = character;
        if (word.length > 0)
            weigh_word(&word, peek(cursor), evidence);
        word.length = word.accented = 0;
        word.before = character;
    }
}

static bool is_likely_pair(uint32_t first, uint32_t second)
{
    if (first == second)
        return true;
    if ((is_among(first, RARE) && second >= '@') || (is_among(second, RARE) && is_high(first)))
        return is_among(first, "‚\u00AD") && is_plain_letter(second);
    /* In a file of another encoding, some pairs of bytes happen to be valid UTF-8. They give
     * characters outside Windows-1252 next to characters inside it. */
    if ((is_high(first) && second >= FIRST_AFTER_LATIN && !is_high(second)) ||
        (is_high(second) && first >= FIRST_AFTER_LATIN && !is_high(first)))
        return false;
    if (!is_high(first) || !is_high(second) || (is_accented(first) && is_accented(second)))
        return true;
    if (is_accented(first) || is_accented(second))
        return is_among(is_accented(first) ? second : first, PUNCTUATION) &&
               !is_among(second, "¿¡") && !is_among(first, "®™·");
    return is_among(first, PUNCTUATION UNITS) && is_among(second, PUNCTUATION UNITS) &&
           (is_among(first, "¿¡") ? is_among(second, "¿¡«“")
                                  : !is_among(second, "¿¡") || is_among(first, "«“—"));
}

/* In Shift-JIS most characters start with a byte that Windows-1252 has for punctuation. */
static bool is_japanese_pair(uint32_t first, uint32_t second)
{
    const uint32_t byte = encoding_to_windows_1252(first);
    return byte > 0x80 && byte < 0xA0 && second >= '@' && second != first;
}

static void weigh_symbols(struct cursor cursor, struct western_evidence *evidence)
{
    while (cursor.at < cursor.end) {
        const uint32_t character = take(&cursor);
        const uint32_t next = peek(cursor);
        if (character < 0x80 && next < 0x80)
            continue;
        struct cursor ahead = cursor;
        take(&ahead);
        const uint32_t third = take(&ahead);
        const bool is_unassigned = character >= 0x80 && character < 0xA0;
        const bool is_quotation = is_among(character, "„“‘‹") && is_among(third, "“”’›") &&
                                  peek(ahead) < 0x80 && !is_letter(peek(ahead)) && next < 0x80 &&
                                  is_letter(next);
        const bool is_japanese = is_japanese_pair(character, next) &&
                                 is_japanese_pair(third, peek(ahead)) && !is_quotation;
        evidence->unlikely_signs +=
            is_unassigned || is_japanese || !is_likely_pair(character, next);
    }
}

struct western_evidence western_text_weigh(const char *text, size_t length)
{
    struct western_evidence evidence = {0};
    const struct cursor cursor = {text, text + length};
    weigh_words(cursor, &evidence);
    weigh_symbols(cursor, &evidence);
    return evidence;
}

enum script {
    SCRIPT_ANY, /* Latin, and all that takes more than two bytes */
    SCRIPT_PHONETIC,
    SCRIPT_ACCENTS,
    SCRIPT_GREEK_OR_CYRILLIC, /* one script here, since formulas mix them */
    SCRIPT_ARMENIAN,
    SCRIPT_HEBREW,
    SCRIPT_ARABIC,
    SCRIPT_SYRIAC,
    SCRIPT_COUNT
};

static enum script script_of(uint32_t character)
{
    static const uint32_t ends[SCRIPT_COUNT] = {
        FIRST_AFTER_LATIN, 0x300, 0x370, 0x530, 0x590, 0x600, 0x700, 0x800};
    enum script script = SCRIPT_ANY;
    while (script < SCRIPT_COUNT && character >= ends[script])
        script++;
    /* Ukrainian and others write their apostrophe with a phonetic sign. */
    return script == SCRIPT_COUNT || character == 0x2BC ? SCRIPT_ANY : script;
}

bool western_text_mixes_scripts(const char *text, size_t length)
{
    for (struct cursor cursor = {text, text + length}; cursor.at < cursor.end;) {
        const enum script first = script_of(take(&cursor));
        const enum script second = script_of(peek(cursor));
        if (first != second && first != SCRIPT_ANY && second != SCRIPT_ANY &&
            second != SCRIPT_ACCENTS &&
            !(first == SCRIPT_ACCENTS && second == SCRIPT_GREEK_OR_CYRILLIC))
            return true;
    }
    return false;
}
