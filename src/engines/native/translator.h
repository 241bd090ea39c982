/* Running plcvm-jit, the process that turns a container into a shared object. */
#ifndef PLCVM_NATIVE_TRANSLATOR_H
#define PLCVM_NATIVE_TRANSLATOR_H

#include <limits.h>
#include <stdatomic.h>
#include <stdint.h>

#include "base/error.h"
#include "engines/interpreter/native.h"
#include "platform/os/blob.h"

/* plcvm-jit's first argument, and the last thing it says when it has succeeded. */
#define TRANSLATOR_PROTOCOL PLCVM_VERSION "/" NATIVE_INTERFACE
#define TRANSLATOR_SUCCESS "translated\n"

struct translator {
    char path[PATH_MAX];
    bool in_background; /* nobody waits, so it yields to other work */
    int64_t time_limit_ns;
    const atomic_bool *cancelled; /* or NULL */
};

/* Looks beside the running program, then in ../libexec/plcvm. Sets the default time limit. */
bool translator_find(struct translator *translator, struct error *error);

/* Waits for the process, and leaves neither it nor any file behind. */
bool translator_run(const struct translator *translator, struct blob container, struct blob *object,
                    struct error *error);

#endif
