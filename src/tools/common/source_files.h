/* Compiles source files to a verified program, for plcvm and plcvmc. */
#ifndef PLCVM_COMMON_SOURCE_FILES_H
#define PLCVM_COMMON_SOURCE_FILES_H

#include "language/compiler/compiler.h"

struct source_files {
    const char *const *paths;
    size_t count;
    struct compiler_options compiler;
    const char *encoding;    /* or NULL, for UTF-8, UTF-16 or Windows-1252 as each file suggests */
    uint32_t fatal_warnings; /* this and the next are sets of enum warning_kind */
    uint32_t disabled_warnings;
};

enum source_files_result {
    SOURCE_FILES_COMPILED,
    SOURCE_FILES_WRONG,    /* the diagnostics have said why */
    SOURCE_FILES_UNUSABLE, /* the error says why */
};

/* Compiles the files, and prints the diagnostics on standard error. */
enum source_files_result source_files_compile(const struct source_files *files,
                                              struct program **program, struct error *error);

/* Reads the value of --layout. */
bool source_files_parse_layout(const char *text, struct compiler_options *options,
                               struct error *error);

#endif
