#include "translated.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "model/container/container.h"
#include "suite.h"

struct native_order translated_order(const struct program *program)
{
    struct native_order order = {.function_count = program->functions.count,
                                 .translator.time_limit_ns = 600 * NS_PER_SECOND};
    char folder[PATH_MAX] = "";
    struct error error;
    ck_assert_int_gt(readlink("/proc/self/exe", folder, sizeof folder - 1), 0);
    folder[basename(folder) - folder] = '\0';
    snprintf(order.translator.path, sizeof order.translator.path, "%s../plcvm-jit", folder);
    if (!container_write(program, &order.container.bytes, &order.container.size, &error))
        ck_abort_msg("%s", error.message);
    return order;
}

struct native_module *translated_module(const struct program *program)
{
    struct error error;
    const struct native_order order = translated_order(program);
    struct native_module *module = native_module_obtain(&order, &error);
    free(order.container.bytes);
    if (!module)
        ck_abort_msg("%s", error.message);
    return module;
}
