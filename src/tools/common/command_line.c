#include "tools/common/command_line.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum {
    GETOPT_OPERAND = 1,
    GETOPT_MISSING_VALUE = ':',
};

const char *command_line_peek(const struct command_line *line)
{
    return optind < line->count ? line->words[optind] : NULL;
}

void command_line_take_value(struct command_line *line)
{
    line->value = line->words[optind++];
}

static void take_operand(struct command_line *line)
{
    line->operands[line->operand_count++] = line->words[optind++];
}

static bool is_spelled_in_full(const struct command_line *line)
{
    const char *name = line->word + strlen("--");
    const size_t length = strcspn(name, "=");
    for (const struct option *option = line->long_options; option->name; option++)
        if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
            return true;
    return false;
}

/* Applies the rules of strict mode to a result of getopt_long. */
static int check_strictly(struct command_line *line, int option)
{
    if (option == GETOPT_MISSING_VALUE)
        option = optopt;
    if (line->word[1] == '-')
        return is_spelled_in_full(line) ? option : COMMAND_LINE_INVALID;
    const bool has_attached_value = line->value && line->value != line->words[optind - 1];
    if (has_attached_value && *line->value++ != '=')
        return COMMAND_LINE_INVALID;
    return option;
}

int command_line_next(struct command_line *line)
{
    /* After a leading '-', getopt_long returns operands in their order and does not permute the
     * words. After a ':', it prints nothing. */
    char letters[64];
    assert(strlen(line->short_options) + sizeof "-:" <= sizeof letters);
    snprintf(letters, sizeof letters, "%s%s", line->is_strict ? "-:" : "-", line->short_options);
    line->operands = line->words + 1;
    while ((line->word = command_line_peek(line))) {
        if (line->is_operand && line->is_operand(line, line->word)) {
            take_operand(line);
            continue;
        }
        optarg = NULL;
        const int option = getopt_long(line->count, line->words, letters, line->long_options, NULL);
        line->value = optarg;
        if (option == -1)
            break;
        if (option != GETOPT_OPERAND)
            return line->is_strict ? check_strictly(line, option) : option;
        line->operands[line->operand_count++] = optarg;
    }
    while (optind < line->count)
        take_operand(line);
    return COMMAND_LINE_END;
}
