#include "language/checked/entity.h"

bool entity_is_open_array(const struct entity *variable)
{
    const struct ast_type *syntax = variable->declaration ? variable->declaration->type : NULL;
    if (variable->section != SECTION_IN_OUT || !syntax || syntax->kind != TYPE_ARRAY ||
        !variable->scope->unit || variable->scope->unit->kind == UNIT_PROGRAM)
        return false;
    uint32_t rank = 0;
    for (const struct ast_range *range = syntax->ranges; range; range = range->next)
        if (range->low || ++rank >= PROGRAM_MAX_TYPE_DEPTH)
            return false;
    return true;
}
