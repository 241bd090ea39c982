#include "tools/plcvm/options.h"

#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "core/loader/loader.h"
#include "core/sequences/sequencer.h"
#include "platform/yaml/name_list.h"
#include "tools/common/source_files.h"

enum {
    MOST_CYCLES = 100000000
};

enum option_kind {
    FLAG,
    TEXT,
    WORDS,
    OPTIONAL_PATH,
    COUNT,
    DURATION,
    POLICY,
    TRAP_ACTION,
    DEADLOCK_ACTION,
    ENGINE,
    LAYOUT
};

#define ANY (OPTIONS_COMMON | OPTIONS_RUN | OPTIONS_BENCHMARK | OPTIONS_INSPECT | OPTIONS_REPLAY)
#define EXECUTING (OPTIONS_RUN | OPTIONS_BENCHMARK | OPTIONS_REPLAY)
#define SCANNING (OPTIONS_RUN | OPTIONS_REPLAY)

static const struct option {
    const char *name;
    const char *short_name;
    unsigned groups;
    enum option_kind kind;
    size_t field;
    uint64_t least;
    uint64_t most;
} table[] = {
    {"--help", "-h", ANY, FLAG, offsetof(struct options, help), 0, 0},
    {"--version", "-V", ANY, FLAG, offsetof(struct options, version), 0, 0},
    {"--verbose", "-v", ANY, FLAG, offsetof(struct options, verbose), 0, 0},
    {"--log-file", "-l", ANY, TEXT, offsetof(struct options, log_file), 0, 0},
    {"--layout", NULL, EXECUTING | OPTIONS_INSPECT, LAYOUT, 0, 0, 0},
    {"--encoding", NULL, EXECUTING | OPTIONS_INSPECT, TEXT, offsetof(struct options, encoding), 0,
     0},
    {"--disable-warning", NULL, EXECUTING | OPTIONS_INSPECT, WORDS,
     offsetof(struct options, disabled_warnings), 0, 0},
    {"--engine", NULL, EXECUTING, ENGINE, 0, 0, 0},
    {"--watchdog", NULL, EXECUTING, DURATION, offsetof(struct options, watchdog_ns), 0, 0},
    {"--scans", NULL, SCANNING, COUNT, offsetof(struct options, scans), 0, UINT64_MAX},
    {"--sim-clock", NULL, OPTIONS_RUN, FLAG, offsetof(struct options, sim_clock), 0, 0},
    {"--dump-vars", NULL, SCANNING, OPTIONAL_PATH, offsetof(struct options, dump_path), 0, 0},
    {"--workers", NULL, OPTIONS_RUN, COUNT, offsetof(struct options, workers), 1,
     SEQUENCER_MAX_WORKERS},
    {"--policy", NULL, OPTIONS_RUN, POLICY, offsetof(struct options, policy), 0, 0},
    {"--on-trap", NULL, OPTIONS_RUN, TRAP_ACTION, offsetof(struct options, on_trap), 0, 0},
    {"--on-deadlock", NULL, OPTIONS_RUN, DEADLOCK_ACTION, offsetof(struct options, on_deadlock), 0,
     0},
    {"--session-trace", NULL, OPTIONS_RUN, TEXT, offsetof(struct options, trace_path), 0, 0},
    {"--state-dir", NULL, OPTIONS_RUN, TEXT, offsetof(struct options, state_dir), 0, 0},
    {"--stop-at", NULL, OPTIONS_REPLAY, COUNT, offsetof(struct options, stop_at), 0, INT64_MAX},
    {"--info", NULL, OPTIONS_REPLAY, FLAG, offsetof(struct options, info), 0, 0},
    {"--history", NULL, OPTIONS_REPLAY, WORDS, offsetof(struct options, history), 0, 0},
    {"--against", NULL, OPTIONS_REPLAY, WORDS, offsetof(struct options, against), 0, 0},
    {"--cycles", NULL, OPTIONS_BENCHMARK, COUNT, offsetof(struct options, cycles), 1, MOST_CYCLES},
    {"--warmup", NULL, OPTIONS_BENCHMARK, COUNT, offsetof(struct options, warmup), 0, MOST_CYCLES},
};

static bool is_option(const char *argument)
{
    return argument[0] == '-' && argument[1] != '\0';
}

static const struct option *find_option(const char *argument, struct error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    struct text_suggestion suggestion = {.wanted = name};
    if (strspn(argument + 1, "v") == strlen(argument + 1))
        argument = "-v"; /* -vv says no more than -v */
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        if (strcmp(name, table[i].name) == 0 ||
            (table[i].short_name && strcmp(argument, table[i].short_name) == 0))
            return &table[i];
        text_suggest(&suggestion, table[i].name);
    }
    if (suggestion.best)
        error_format(error, NULL, "unknown option %s; did you mean %s?", argument, suggestion.best);
    else
        error_format(error, NULL, "unknown option %s", argument);
    return NULL;
}

static bool parse_count(const struct option *option, const char *text, uint64_t *count,
                        struct error *error)
{
    char *end = NULL;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (text[0] < '0' || text[0] > '9' || *end != '\0' || errno != 0 || *count < option->least ||
        *count > option->most)
        return error_set(error, NULL, "'%s' is not a whole number from %llu to %llu", text,
                         (unsigned long long)option->least, (unsigned long long)option->most);
    return true;
}

static bool parse_limit(const char *text, int64_t *ns, struct error *error)
{
    *ns = 0;
    if (strcmp(text, "off") == 0)
        return true;
    return time_text_parse(TIME_FORM_DURATION, text, strlen(text), ns, error) &&
           ((*ns > 0 && *ns <= PROGRAM_MAX_INTERVAL_NS) ||
            error_set(error, NULL, "give a duration above 0 and up to 366 days, or 'off'"));
}

static bool parse_engine(const char *text, enum engine *engine, struct error *error)
{
    for (*engine = ENGINE_AUTO; engine_names[*engine]; (*engine)++)
        if (strcmp(text, engine_names[*engine]) == 0)
            return true;
    return error_set(error, NULL, "'%s' is not auto, interpreter or native", text);
}

static bool parse_choice(const char *const *names, const char *text, int *choice,
                         struct error *error)
{
    struct name_choices choices = {.suggestion.wanted = text};
    for (*choice = 0; names[*choice]; ++*choice) {
        if (strcmp(text, names[*choice]) == 0)
            return true;
        name_choices_add(&choices, names[*choice]);
    }
    return error_set(error, NULL, "unknown value '%s'; %s", text,
                     name_choices_advise(&choices, "values"));
}

static bool add_word(struct option_words *words, const char *word, struct error *error)
{
    if (words->count == OPTIONS_MAX_WORDS)
        return error_set(error, NULL, "it may be given at most %d times", OPTIONS_MAX_WORDS);
    words->words[words->count++] = word;
    return true;
}

static bool apply(struct options *options, const struct option *option, const char *value,
                  struct error *error)
{
    void *field = (char *)options + option->field;
    if (option->kind == FLAG) {
        *(bool *)field = true;
        return !value || error_set(error, NULL, "it takes no value");
    }
    if (!value && option->kind != OPTIONAL_PATH)
        return error_set(error, NULL, "it needs a value");
    switch (option->kind) {
    case WORDS:
        return add_word(field, value, error);
    case COUNT:
        return parse_count(option, value, field, error);
    case DURATION:
        return parse_limit(value, field, error);
    case POLICY:
        return parse_choice(sequence_policy_names, value, field, error);
    case TRAP_ACTION:
        return parse_choice(on_trap_names, value, field, error);
    case DEADLOCK_ACTION:
        return parse_choice(on_deadlock_names, value, field, error);
    case ENGINE:
        return parse_engine(value, &options->engine, error);
    case LAYOUT:
        options->has_layout = true;
        return source_files_parse_layout(value, &options->compiler, error);
    default:
        *(const char **)field = value ? value : "-";
        return true;
    }
}

/* In `run --dump-vars a.st b.st`, neither source is a file to overwrite. */
static bool is_value_of(const struct option *option, const char *argument)
{
    if (option->kind == OPTIONAL_PATH)
        return !is_option(argument) && !loader_is_source(argument);
    return option->kind != FLAG;
}

static void take_word(struct options *options, char **files, char *word)
{
    if (!options->command) {
        options->command = word;
        return;
    }
    files[options->file_count++] = word;
    options->file = files[0];
}

bool options_parse(struct options *options, int count, char **arguments, struct error *error)
{
    *options = (struct options){.files = (const char *const *)arguments + 1,
                                .watchdog_ns = NS_PER_SECOND,
                                .scans = UINT64_MAX,
                                .stop_at = UINT64_MAX,
                                .workers = 1,
                                .policy = POLICY_PROGRESS_AWARE,
                                .cycles = 10000,
                                .warmup = 1000,
                                .groups = ANY};
    bool only_words = false;
    for (int i = 1; i < count; i++) {
        const char *argument = arguments[i];
        if (!only_words && strcmp(argument, "--") == 0) {
            only_words = true;
            continue;
        }
        if (only_words || !is_option(argument)) {
            take_word(options, arguments + 1, arguments[i]);
            continue;
        }
        const struct option *option = find_option(argument, error);
        if (!option)
            return false;
        const char *equals = strchr(argument, '=');
        const char *value = equals ? equals + 1 : NULL;
        if (!value && i + 1 < count && is_value_of(option, arguments[i + 1]))
            value = arguments[++i];
        if (!apply(options, option, value, error))
            return error_locate(error, "%s", option->name);
        if ((options->groups & option->groups) != options->groups)
            options->narrowest = option->name;
        options->groups &= option->groups;
    }
    /* In `run --dump-vars FILE`, the word is the program and not a file to overwrite. */
    if (!options->file && options->dump_path && strcmp(options->dump_path, "-") != 0) {
        options->file = options->dump_path;
        options->files = &options->file;
        options->file_count = 1;
        options->dump_path = "-";
    }
    return true;
}
