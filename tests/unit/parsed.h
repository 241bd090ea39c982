/* Parses a text, and shows its tree in a compact form for tests to compare. */
#ifndef PLCVM_TESTS_PARSED_H
#define PLCVM_TESTS_PARSED_H

#include "language/compiler/front_ends.h"

struct parsed {
    struct sources sources;
    struct diagnostics diagnostics;
    struct ast ast;
    bool is_intact;
    char *tree;     /* all declarations */
    char *body;     /* the statements of the first unit */
    char *messages; /* "line:column message" and a new line for each error and note */
};

/* `format` has one %s, for `text`. */
void parsed_read(struct parsed *parsed, const char *format, const char *text);
void parsed_free(struct parsed *parsed);

#endif
