/* Reads a command line with getopt_long, for plcvm, plcvmc and plcvmctl alike. Options may stand
 * before or after operands, and "--" ends them. getopt_long has global state, so a process can read
 * only one command line. */
#ifndef PLCVM_COMMON_COMMAND_LINE_H
#define PLCVM_COMMON_COMMAND_LINE_H

#include <getopt.h>
#include <limits.h>
#include <stdbool.h>

enum {
    COMMAND_LINE_END = -1,
    COMMAND_LINE_INVALID = '?',
    /* Options without a letter take their `val` from here upwards. */
    COMMAND_LINE_FIRST_LONG = UCHAR_MAX + 1,
};

struct command_line {
    /* The caller sets these members, and zeroes the rest. */
    int count;
    char **words; /* as main received them */
    const char *short_options;
    const struct option *long_options;
    /* In strict mode a long option must be spelled in full, and a letter's value must follow a
     * blank or '='. So a new option cannot break a script, and a typo such as -log-file is not read
     * as -l og-file. The caller reports all errors, including a missing value. Otherwise the GNU
     * conventions apply, and getopt_long prints the errors. */
    bool is_strict;
    /* Returns true for a word that looks like an option but is an operand here. May be NULL. */
    bool (*is_operand)(const struct command_line *line, const char *word);

    const char *word;  /* the word that held the last option */
    const char *value; /* that option's value, or NULL */
    char **operands;   /* those read so far, which overwrite `words` from the second one on */
    int operand_count;
};

/* Returns the next option's letter or `val`, COMMAND_LINE_INVALID or COMMAND_LINE_END. */
int command_line_next(struct command_line *line);

/* These two let an option take the following word as an optional value, which getopt_long does not
 * offer. The first returns that word or NULL, and the second consumes it. */
const char *command_line_peek(const struct command_line *line);
void command_line_take_value(struct command_line *line);

#endif
