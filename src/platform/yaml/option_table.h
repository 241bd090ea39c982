/* Fills a struct from a YAML map, using a table of names, defaults and ranges. */
#ifndef PLCVM_YAML_OPTION_TABLE_H
#define PLCVM_YAML_OPTION_TABLE_H

#include "platform/yaml/yaml_tree.h"

enum option_kind {
    OPTION_SECTION,  /* more options, which fill the same struct */
    OPTION_NODE,     /* const struct tree_node *, for the caller to read */
    OPTION_NAMES,    /* the same, but checked to be a list of scalars, or empty */
    OPTION_TEXT,     /* const char * */
    OPTION_PATH,     /* const char *; a relative one starts at the file's folder */
    OPTION_BOOL,     /* bool */
    OPTION_CHOICE,   /* int: the position in `choices` */
    OPTION_INTEGER,  /* int64_t */
    OPTION_DURATION, /* int64_t, in nanoseconds */
};

/* A table ends with an entry that has no name. */
struct config_option {
    const char *name;
    enum option_kind kind;
    bool required;
    size_t offset;
    const char *preset; /* the default as a user would write it; NULL leaves the field alone */
    int64_t min;
    int64_t max;
    const char *word; /* such as "off": accepted in place of a number, and stored as word_value */
    int64_t word_value;
    const char *const *choices; /* ends with NULL */
    const struct config_option *section;
};

/* Parses one value into `field`. The error does not name the key or the position; the caller adds
 * those. */
bool option_parse(const struct config_option *option, const struct tree_node *node, void *field,
                  struct arena *arena, struct error *error);

/* Reads a map into `target`. `name` is the map's path for messages, such as "tasks.fast", or "" at
 * the top level. A TREE_NULL counts as an empty map. After a failure `target` is partly filled. */
bool option_table_read(const struct config_option *table, const struct tree_node *map,
                       const char *name, void *target, struct arena *arena, struct error *error);

#endif
