/* Runs plcvm-jit, the process that turns a container into a shared object. */
#ifndef PLCVM_NATIVE_TRANSLATOR_H
#define PLCVM_NATIVE_TRANSLATOR_H

#include <limits.h>
#include <stdatomic.h>
#include <stdint.h>

#include "base/error.h"
#include "base/time_text.h"
#include "engines/interpreter/native_interface.h"
#include "platform/os/whole_file.h"

/* These are plcvm-jit's first argument, and its whole output when it has succeeded. */
#define TRANSLATOR_PROTOCOL PLCVM_VERSION "/" NATIVE_INTERFACE
#define TRANSLATOR_SUCCESS "translated\n"

#define TRANSLATOR_TIME_LIMIT_NS (600 * NS_PER_SECOND)

struct translator {
    char path[PATH_MAX];
    bool in_background; /* nobody waits for it, so it runs at low priority */
    int64_t time_limit_ns;
    const atomic_bool *cancelled; /* or NULL */
};

/* Looks for plcvm-jit beside the running program, then in ../libexec/plcvm. Also sets the default
 * time limit. */
bool translator_find(struct translator *translator, struct error *error);

/* Translates a container, and waits for the process. It leaves neither a process nor a file behind.
 * The caller frees the object's bytes. */
bool translator_run(const struct translator *translator, struct file_contents container,
                    struct file_contents *object, struct error *error);

#endif
