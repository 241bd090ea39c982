#include "model/program/data_type.h"

static const struct {
    const char *name;
    enum scalar scalar;
} kinds[DATA_KIND_COUNT] = {
#define X(name, scalar) {#name, SCALAR_##scalar},
    DATA_KINDS(X)
#undef X
};

const char *data_kind_name(enum data_kind kind)
{
    return kinds[kind].name;
}

enum scalar data_kind_scalar(enum data_kind kind)
{
    return kinds[kind].scalar;
}
