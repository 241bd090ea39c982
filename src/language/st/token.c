#include "language/st/token.h"

#include <assert.h>
#include <string.h>

#define SYMBOL_TEXT(kind, text) text,
#define KEYWORD_TEXT(word) #word,

static const char *const symbols[] = {TOKEN_SYMBOLS(SYMBOL_TEXT)};
static const char *const keywords[] = {TOKEN_KEYWORDS(KEYWORD_TEXT)};

_Static_assert(TOKEN_NAME <= UINT8_MAX, "a token keeps its kind in a byte");

const char *token_text(enum token_kind kind)
{
    assert(kind >= TOKEN_FIRST_SYMBOL && kind < TOKEN_NAME);
    return token_is_word(kind) ? keywords[kind - TOKEN_FIRST_KEYWORD]
                               : symbols[kind - TOKEN_FIRST_SYMBOL];
}

bool token_intern_keywords(struct names *names)
{
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        const struct name *name = names_intern(names, keywords[i], strlen(keywords[i]));
        if (!name)
            return false;
        assert(name->id == i);
    }
    return true;
}

enum token_kind token_kind_of_name(const struct name *name)
{
    return name->id < COUNT_OF(keywords) ? (enum token_kind)(TOKEN_FIRST_KEYWORD + name->id)
                                         : TOKEN_NAME;
}
