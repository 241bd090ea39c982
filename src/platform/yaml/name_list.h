/* Names for a message, when the user gave one that does not exist. */
#ifndef PLCVM_YAML_NAME_LIST_H
#define PLCVM_YAML_NAME_LIST_H

#include "base/text.h"

/* "a, b, c", ending in "..." once it is full. All zero is empty. */
struct name_list {
    char text[240];
    size_t length;
    bool full;
};

void name_list_add(struct name_list *list, const char *name);

/* Start from {.suggestion.wanted = name}. */
struct name_choices {
    struct text_suggestion suggestion;
    struct name_list list;
    char advice[400];
};

void name_choices_add(struct name_choices *choices, const char *name);

/* "did you mean 'b'? (keys: a, b, c)", or without a near name "the keys are a, b, c". */
const char *name_choices_advise(struct name_choices *choices, const char *plural);

#endif
