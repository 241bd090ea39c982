#include "platform/yaml/name_list.h"

#include <stdio.h>
#include <string.h>

void name_list_add(struct name_list *list, const char *name)
{
    if (list->full)
        return;
    const size_t room = sizeof list->text - list->length;
    list->full = strlen(name) + sizeof ", , ..." > room;
    list->length += (size_t)snprintf(list->text + list->length, room, "%s%s",
                                     list->length ? ", " : "", list->full ? "..." : name);
}

void name_choices_add(struct name_choices *choices, const char *name)
{
    text_suggest(&choices->suggestion, name);
    name_list_add(&choices->list, name);
}

const char *name_choices_advise(struct name_choices *choices, const char *plural)
{
    if (choices->suggestion.best)
        snprintf(choices->advice, sizeof choices->advice, "did you mean '%s'? (%s: %s)",
                 choices->suggestion.best, plural, choices->list.text);
    else if (choices->list.length > 0)
        snprintf(choices->advice, sizeof choices->advice, "the %s are %s", plural,
                 choices->list.text);
    else
        snprintf(choices->advice, sizeof choices->advice, "there are no %s", plural);
    return choices->advice;
}
