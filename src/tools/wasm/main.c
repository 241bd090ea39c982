/* plcvm.wasm: `plcvm run` for WASI. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/plcvm/commands.h"

static const char usage[] =
    "Usage: node plcvm.mjs run FILE [OPTION]...\n"
    "Runs a container (.plcb, .iplc) in WebAssembly, with the options of 'plcvm run'.\n"
    "There is no native code, and sequences need --sim-clock and have one worker.\n";

/* WASI has no working directory of its own. */
static bool enter_working_directory(struct error *error)
{
    const char *folder = getenv("PWD");
    return !folder || chdir(folder) == 0 ||
           error_set_errno(error, NULL, errno, "%s: cannot enter the working directory", folder);
}

static bool check_options(const struct options *options, struct error *error)
{
    if (strcmp(options->command, "run") != 0)
        return error_set(error, NULL, "unknown command '%s'; this build has only run",
                         options->command);
    if (!(options->groups & OPTIONS_RUN))
        return error_set(error, NULL, "%s does not go with run", options->narrowest);
    if (!options->file)
        return error_set(error, NULL, "run needs a file");
    return options->file_count == 1 ||
           error_set(error, NULL, "unexpected argument '%s'", options->files[1]);
}

static bool redirect_messages(const char *path, struct error *error)
{
    if (!path)
        return true;
    /* A failure of freopen would leave nowhere to report it. */
    FILE *probe = fopen(path, "a");
    return (probe && fclose(probe) == 0 && freopen(path, "a", stderr)) ||
           error_set_errno(error, "V6007", errno, "%s: cannot open the log file", path);
}

static enum exit_status execute(int count, char **arguments, struct error *error)
{
    struct options options;
    if (!options_parse(&options, count, arguments, error))
        return EXIT_STATUS_UNUSABLE;
    if (options.version) {
        puts("plcvm version " PLCVM_VERSION);
        return EXIT_STATUS_OK;
    }
    if (options.help || !options.command) {
        fputs(usage, options.help ? stdout : stderr);
        return options.help ? EXIT_STATUS_OK : EXIT_STATUS_UNUSABLE;
    }
    if (!check_options(&options, error) || !enter_working_directory(error) ||
        !redirect_messages(options.log_file, error))
        return EXIT_STATUS_UNUSABLE;
    return command_run(&options, error);
}

int main(int count, char **arguments)
{
    struct error error = {0};
    const enum exit_status status = execute(count, arguments, &error);
    if (status == EXIT_STATUS_UNUSABLE && error.message[0])
        fprintf(stderr, error.code ? "%s - %s\n" : "%s: %s\n", error.code ? error.code : "plcvm",
                error.message);
    return (int)status;
}
