#include "model/program/sequences.h"

const char *sequence_operation_name(enum sequence_operation operation)
{
    static const char *const names[SEQUENCE_OPERATION_COUNT] = {
#define X(name) #name,
        SEQUENCE_OPERATIONS(X)
#undef X
    };
    return names[operation];
}
