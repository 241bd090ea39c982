/* Walks the ops of each function. Jumps, calls and plain variables are translated here, and other
 * ops in the other translate_*.c files. */
#include <stdlib.h>

#include "model/ironplc/translation.h"

enum {
    SPARE_STACK = 2 /* for the operands that CMP_BR and BIT_NOT push for themselves */
};

static struct operand saved_slot(struct translation *translation, uint32_t position)
{
    if (translation->saved[position].space == SPACE_NONE)
        translation->saved[position] = builder_frame(&translation->builder, IPLC_SLOT);
    return translation->saved[position];
}

static void restore_stack(struct translation *translation, uint32_t depth)
{
    for (translation->depth = 0; translation->depth < depth;)
        translation_push_slot(translation, saved_slot(translation, translation->depth),
                              IPLC_HOLDS_ANY);
}

/* Stores the stack in the frame. This is needed where paths join, because registers are not live
 * there. */
static void save_stack(struct translation *translation)
{
    const uint32_t depth = translation->depth;
    enum iplc_content content = IPLC_HOLDS_ANY;
    translation_flush(translation);
    while (translation->depth > 0) {
        const bool is_saved = translation_is_saved(translation, translation->depth - 1);
        const struct iplc_value value = translation_pop(translation);
        if (!is_saved)
            translation_store(translation, saved_slot(translation, translation->depth), &content,
                              value);
    }
    restore_stack(translation, depth);
}

static void translate_jump(struct translation *translation, const struct iplc_op *op,
                           struct operand label)
{
    if (op->class == IPLC_CMP_BR) {
        const uint32_t variable = op->operands[1];
        translation_push_slot(translation, translation_variable(translation, variable),
                              translation->layout->slots[variable].content);
        translate_constant(translation, op->operands[2]);
        translate_operator(translation,
                           &(struct iplc_op){.class = (uint8_t)(IPLC_EQ + op->operands[0]),
                                             .variant = op->variant});
    }
    if (op->class == IPLC_JMP) {
        save_stack(translation);
        builder_jump(&translation->builder, label);
        return;
    }
    if (translation->depth > 1)
        translation_flush(translation);
    const struct operand condition = translation_pop_as(translation, SCALAR_I32);
    save_stack(translation);
    builder_jump_if(&translation->builder, condition, op->class == IPLC_CMP_BR, label);
}

static void store_variable(struct translation *translation, uint32_t variable)
{
    translation_store(translation, translation_variable(translation, variable),
                      &translation->layout->slots[variable].content, translation_pop(translation));
}

static void translate_call(struct translation *translation, const struct iplc_op *op)
{
    const uint32_t function = op->operands[0];
    const struct iplc_routine *callee = &translation->code->routines[function];
    for (uint32_t i = translation->container->functions.items[function].parameter_count; i-- > 0;)
        store_variable(translation, op->operands[1] + i);
    translation_flush(translation);
    builder_emit(&translation->builder, OP_CALL, SCALAR_NONE, operand_number(callee->order));
    if (callee->result_count > 0)
        translation_push_slot(translation, translation->results[function],
                              translation->layout->results[function]);
}

static void translate_stack_op(struct translation *translation, const struct iplc_op *op)
{
    const struct iplc_value top = translation_pop(translation);
    if (op->variant == IPLC_POP)
        return;
    const struct iplc_value other = op->variant == IPLC_DUP ? top : translation_pop(translation);
    translation_push_value(translation, top);
    translation_push_value(translation, other);
}

static void translate_op(struct translation *translation, uint16_t function,
                         const struct iplc_op *op)
{
    struct builder *builder = &translation->builder;
    const uint32_t first = op->operands[0];
    switch (op->class) {
    case IPLC_LOAD_CONST:
        translate_constant(translation, first);
        break;
    case IPLC_LOAD_BOOL:
        translation_push(translation, builder_constant(builder, SCALAR_U8, op->variant));
        break;
    case IPLC_LOAD_VAR:
        translation_push_slot(translation, translation_variable(translation, first),
                              translation->layout->slots[first].content);
        break;
    case IPLC_STORE_VAR:
        store_variable(translation, first);
        break;
    case IPLC_LOAD_INDIRECT:
    case IPLC_STORE_INDIRECT:
        translate_indirect(translation, op);
        break;
    case IPLC_CALL:
        translate_call(translation, op);
        break;
    case IPLC_RET:
    case IPLC_RET_VOID:
        if (translation->depth > 0)
            translation_store(translation, translation->results[function],
                              &translation->layout->results[function],
                              translation_pop(translation));
        builder_append(builder, &(struct instruction){.opcode = OP_RETURN});
        break;
    case IPLC_STACK_OP:
        translate_stack_op(translation, op);
        break;
    case IPLC_BUILTIN:
        translate_builtin(translation, op);
        break;
    default:
        if (op->class >= IPLC_TRUNC && op->class <= IPLC_BOOL_OP)
            translate_operator(translation, op);
        else if (op->class >= IPLC_FB_LOAD_INSTANCE && op->class <= IPLC_FB_CALL)
            translate_block(translation, op);
        else if (op->class >= IPLC_LOAD_ARRAY && op->class <= IPLC_STORE_ARRAY_DEREF)
            translate_array(translation, op);
        else
            translate_string(translation, op);
    }
}

static uint32_t first_line_of(const struct iplc_container *container, uint16_t function)
{
    uint32_t low = 0;
    for (uint32_t high = container->lines.count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (container->lines.items[middle].function < function)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Adds the line entries from `*next` up to an op's offset to the line map. */
static void mark_lines(struct translation *translation, uint16_t function, uint32_t offset,
                       uint32_t *next)
{
    const struct iplc_container *container = translation->container;
    for (; *next < container->lines.count; ++*next) {
        const struct iplc_line *line = &container->lines.items[*next];
        if (line->function != function || line->offset > offset)
            break;
        builder_line(&translation->builder,
                     line->file < container->files.count ? line->file : PROGRAM_NONE, line->line,
                     line->column);
    }
}

static void begin_function(struct translation *translation, uint16_t function)
{
    struct builder *builder = &translation->builder;
    const char *name = translation->container->functions.items[function].name;
    const struct iplc_body *body = &translation->layout->bodies[function];
    translation->routine = &translation->code->routines[function];
    translation->in_place = body->works_in_place ? body->block : NULL;
    builder_begin_function(builder,
                           name ? arena_format(&builder->program->names, "%s", name)
                                : arena_format(&builder->program->names, "function%u", function),
                           body->works_in_place ? (uint32_t)body->block->field_count * IPLC_SLOT
                                                : 0);
    translation->results[function] = builder_frame(builder, IPLC_SLOT);
    translation->first_string_buffer = translation->string_buffer_count;
    translation->depth = 0;
    memset(translation->saved, 0, sizeof translation->saved);
    /* Make one label for each op, so that the index of a jump's target is also its label. */
    for (uint32_t i = 0; i < translation->code->routines[function].ops.count; i++)
        builder_label(builder);
}

static bool translate_function(struct translation *translation, uint16_t function,
                               struct error *error)
{
    const struct iplc_routine *routine = &translation->code->routines[function];
    uint32_t next_line = first_line_of(translation->container, function);
    bool falls_in = true;
    begin_function(translation, function);
    for (uint32_t i = 0; i < routine->ops.count && !translation->builder.failure; i++) {
        const struct iplc_op *op = &routine->ops.items[i];
        if (!op->reachable)
            continue;
        if (op->is_target && falls_in)
            save_stack(translation);
        if (op->is_target) {
            builder_place(&translation->builder, operand_number(i));
            restore_stack(translation, op->depth);
        }
        if (translation->depth == 0)
            translation->next_string_buffer = translation->first_string_buffer;
        mark_lines(translation, function, op->offset, &next_line);
        if (iplc_is_jump(op))
            translate_jump(translation, op, operand_number(op->target));
        else
            translate_op(translation, function, op);
        falls_in = op->class != IPLC_JMP && !iplc_is_return(op);
        if (translation->refusal) {
            error_format(error, IPLC_MALFORMED, "%s", translation->refusal);
            return iplc_locate_error(translation->container, function, op->offset, error);
        }
    }
    builder_end_function(&translation->builder);
    return true;
}

/* Emits the function that sets the two uptime variables before each round. It must be the program's
 * last function. */
static void write_uptime(struct translation *translation)
{
    struct builder *builder = &translation->builder;
    builder_begin_function(builder, "uptime", 0);
    translation->in_place = NULL;
    translation->depth = 0;
    const struct operand now = builder_register(builder, SCALAR_I64);
    builder_emit(builder, OP_NOW, SCALAR_I64, now);
    const struct operand ms = builder_compute(builder, OP_DIV, SCALAR_I64, now,
                                              translation_integer(translation, NS_PER_MS));
    translation_push(translation, builder_compute(builder, OP_MOVE, SCALAR_I32, ms));
    store_variable(translation, 0);
    translation_push(translation, ms);
    store_variable(translation, 1);
    builder_end_function(builder);
}

static void grow(struct iplc_layout *layout, uint32_t *reserved, uint32_t needed)
{
    layout->changed |= needed > *reserved;
    if (needed > *reserved)
        *reserved = needed;
}

bool iplc_translate(const struct iplc_code *code, struct iplc_layout *layout,
                    struct program *program, struct error *error)
{
    struct translation translation = {.code = code,
                                      .container = code->container,
                                      .layout = layout,
                                      .builder = {.program = program}};
    translation.results =
        calloc((size_t)code->container->functions.count + 1, sizeof(struct operand));
    translation.texts =
        calloc((size_t)code->container->constants.count + 1, sizeof(struct operand));
    translation.stack =
        calloc((size_t)code->deepest_stack + SPARE_STACK, sizeof(struct iplc_value));
    bool translated = (translation.results && translation.texts && translation.stack) ||
                      error_out_of_memory(error);
    translation_reserve_strings(&translation);
    for (uint32_t i = 0; translated && i < code->order.count; i++)
        translated = translate_function(&translation, code->order.items[i], error);
    if (translated && code->container->has_uptime)
        write_uptime(&translation);
    grow(layout, &layout->frame_size, translation.builder.frame_size);
    grow(layout, &layout->string_buffer_count, translation.string_buffer_count);
    builder_allocated(&translation.builder, iplc_layout_check_overlap(layout));
    free(translation.results);
    free(translation.texts);
    free(translation.stack);
    return builder_finish(&translation.builder, error) && translated;
}
