#include "model/program/trap.h"

static const struct {
    const char *code;
    const char *text;
} traps[TRAP_COUNT] = {
#define X(name, code, text) {code, text},
    TRAPS(X)
#undef X
};

const char *trap_code(enum trap trap)
{
    return traps[trap].code;
}

const char *trap_text(enum trap trap)
{
    return traps[trap].text;
}
