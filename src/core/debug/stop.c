#include "core/debug/stop.h"

#include <string.h>

const char *stop_reason_name(enum stop_reason reason)
{
    static const char *const names[] = {"breakpoint", "step", "pause", "fault", "beginning", "end"};
    return names[reason];
}

/* Returns the address of the instance that a frame runs on, or 0 if it is unknown. Faults from
 * native code and from recordings do not hold that address, but most call instructions name it
 * directly. */
static uint32_t self_at(const struct program *program, const struct fault *place, uint32_t level)
{
    if (place->selves[level] != 0)
        return place->selves[level];
    if (level + 1 == place->depth)
        return place->instance == PROGRAM_NONE ? 0 : program->instances.items[place->instance].self;
    const struct instruction *call = &program->code.items[place->chain[level + 1]];
    const struct operand instance = call->operands[1];
    if (call->opcode != OP_CALL_ON)
        return 0;
    if (instance.space == SPACE_MEMORY)
        return instance.offset;
    if (instance.space == SPACE_FRAME)
        return program->frame.offset + instance.offset;
    const uint32_t outer = instance.space == SPACE_SELF ? self_at(program, place, level + 1) : 0;
    return outer == 0 ? 0 : outer + instance.offset;
}

/* A sequence's frames have no variables here, since those are in a memory of the sequence's own. */
struct call_frame stop_frame(const struct program *program, const struct stop *stop, uint32_t level)
{
    const struct fault *place = stop ? &stop->place : NULL;
    if (!place || level >= place->depth || place->sequence)
        return (struct call_frame){.function = PROGRAM_NONE};
    return (struct call_frame){program_function_at(program, place->chain[level]), place->resource,
                               self_at(program, place, level)};
}

bool stepping_kind_named(const char *name, enum stepping_kind *kind)
{
    static const char *const names[STEPPING_KIND_COUNT] = {"continue", "in", "over", "out"};
    for (enum stepping_kind i = STEPPING_CONTINUE; i < STEPPING_KIND_COUNT; i++) {
        if (strcmp(name, names[i]) == 0) {
            *kind = i;
            return true;
        }
    }
    return false;
}

/* Stepping over a function's last statement steps out of it, and not into the next function that
 * the calling statement calls. */
struct stepping stepping_begin(const struct program *program, enum stepping_kind kind,
                               const struct statement *from)
{
    const uint32_t instruction = program->lines.items[from->line].instruction;
    if (kind == STEPPING_OVER && program->code.items[instruction].opcode == OP_RETURN)
        kind = STEPPING_OUT;
    return (struct stepping){kind, from->resource, from->depth, from->call};
}

bool stepping_ends_at(struct stepping stepping, const struct statement *statement)
{
    if (stepping.kind == STEPPING_CONTINUE || statement->resource != stepping.resource)
        return false;
    if (stepping.kind == STEPPING_IN || statement->call != stepping.call)
        return true;
    return statement->depth < stepping.depth + (stepping.kind == STEPPING_OVER);
}
