/* Lists the valid names in an error message, for a user who gave one that does not exist. */
#ifndef PLCVM_YAML_NAME_LIST_H
#define PLCVM_YAML_NAME_LIST_H

#include "base/text.h"

/* Text such as "a, b, c", which ends in "..." once it is full. A zeroed struct is an empty list. */
struct name_list {
    char text[240];
    size_t length;
    bool full;
};

void name_list_add(struct name_list *list, const char *name);

/* A list of valid names, and the one closest to what the user gave. Start from {.suggestion.wanted
 * = name}. */
struct name_choices {
    struct text_suggestion suggestion;
    struct name_list list;
    char advice[400];
};

void name_choices_add(struct name_choices *choices, const char *name);

/* Returns "did you mean 'b'? (keys: a, b, c)" or, if no name is close, "the keys are a, b, c". */
const char *name_choices_advise(struct name_choices *choices, const char *plural);

#endif
