/* `plcvm doctor` prints what limits real-time behaviour on this host, with remedies. */
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "engines/native/translator.h"
#include "platform/os/host_checks.h"
#include "tools/plcvm/commands.h"

enum {
    INDENT = 20,
    TEXT_WIDTH = 60
};

/* Prints wrapped text. The cursor must already be at the column INDENT. */
static void print_wrapped(const char *text)
{
    while (strlen(text) > TEXT_WIDTH) {
        const char *blank = memrchr(text, ' ', TEXT_WIDTH + 1);
        if (!blank)
            break;
        printf("%.*s\n%*s", (int)(blank - text), text, INDENT, "");
        text = blank + 1;
    }
    puts(text);
}

static void print_finding(const char *name, const struct host_finding *finding)
{
    static const char *const severities[] = {"ok", "note", "LIMIT"};
    printf("%-7s%-13s", severities[finding->severity], name);
    print_wrapped(finding->fact);
    if (finding->remedy) {
        printf("%*s", INDENT, "");
        print_wrapped(finding->remedy);
    }
}

enum exit_status command_doctor(const struct options *options, struct error *error)
{
    (void)options;
    unsigned limits = 0;
    for (const struct host_check *check = host_checks; check->name; check++) {
        const struct host_finding finding = check->examine("");
        print_finding(check->name, &finding);
        limits += finding.severity == HOST_LIMIT;
    }
    struct translator translator;
    const struct host_finding present = {HOST_GOOD, "the translator is installed", NULL};
    const struct host_finding absent = {HOST_NOTE, "only the interpreter is installed",
                                        "Install the package plcvm-native for shorter scans."};
    print_finding("native code", translator_find(&translator, error) ? &present : &absent);
    printf("\n%u limit%s found. 'plcvmctl status' shows how late scans really start.\n", limits,
           text_plural(limits));
    return EXIT_STATUS_OK;
}
