/* `plcvm retained` prints the values in a retain file. */
#include <stdio.h>
#include <stdlib.h>

#include "model/container/retain_file.h"
#include "model/symbols/value.h"
#include "platform/os/whole_file.h"
#include "tools/plcvm/commands.h"

struct listing {
    const struct program *layout;
    const uint8_t *values;
    struct error *error;
};

static bool print_value(void *context, const char *name, const struct variable *variable)
{
    const struct listing *listing = context;
    char *text =
        value_format(listing->layout, variable, listing->values + variable->offset, VALUE_LITERAL);
    if (!text)
        return error_out_of_memory(listing->error);
    printf("%s: %s\n", name, text);
    free(text);
    return true;
}

enum exit_status command_retained(const struct options *options, struct error *error)
{
    struct retain_file file = {0};
    if (!whole_file_read(options->file, RETAIN_FILE_MAX_BYTES, &file.bytes, &file.size, error))
        return EXIT_STATUS_UNUSABLE;
    struct program *layout = retain_file_check(file, error);
    bool is_listed = false;
    if (layout) {
        struct listing listing = {layout, retain_file_values(file), error};
        is_listed = symbols_walk(layout, VARIABLE_NOT_LISTED, print_value, &listing);
    } else {
        error_prefix(error, "%s", options->file);
    }
    program_destroy(layout);
    free(file.bytes);
    return is_listed ? EXIT_STATUS_OK : EXIT_STATUS_UNUSABLE;
}
