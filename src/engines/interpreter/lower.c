/* Walks a program's code and lowers it to steps. An instruction is fused with the next one if that
 * is the only reader of its result. */
#include <stdlib.h>

#include "engines/interpreter/fuel.h"
#include "engines/interpreter/lowering.h"

/* Returns the line to announce to a debugger before an instruction of the current function, or
 * NULL. */
static const struct source_line *statement_at(const struct lowering *lowering, uint32_t at)
{
    return lowering->announces_statements
               ? program_statement_at(lowering->program, lowering->function->first + at)
               : NULL;
}

/* Returns the next instruction if its operand `index` is the only use of this instruction's result,
 * and otherwise NULL. */
static const struct instruction *sole_reader(const struct lowering *lowering,
                                             const struct instruction *instruction, size_t index)
{
    const struct operand *result = &instruction->operands[0];
    if (result->space != SPACE_REGISTER || lowering->registers[result->reg].count != 1 ||
        statement_at(lowering, (uint32_t)(instruction + 1 - lowering->instructions)))
        return NULL;
    const struct operand *read = &instruction[1].operands[index];
    return operand_uses_register(read) && read->reg == result->reg ? instruction + 1 : NULL;
}

/* Whether `result := ...; MOVE target, result` equals computing straight into the target. */
static bool can_forward(const struct instruction *instruction, const struct instruction *move)
{
    const struct operand *result = &instruction->operands[0];
    const char role = opcode_info(instruction->opcode)->roles[0];
    if (move->opcode != OP_MOVE || (role != 'V' && role != 'I'))
        return false;
    const uint32_t size = move->operands[0].size;
    const bool only_narrows = result->size >= size && scalar_size(move->type) >= size;
    const bool keeps_type = result->scalar == instruction->type && move->type == instruction->type;
    return only_narrows || (role == 'V' && keeps_type) || opcode_is_comparison(instruction->opcode);
}

static void lower_evaluation(struct lowering *lowering, const struct instruction *instruction)
{
    struct step_code *code = lowering->code;
    struct step_evaluation evaluation = {.instruction = *instruction};
    const char *roles = opcode_info(instruction->opcode)->roles;
    if (string_has_routine(instruction))
        evaluation.routine = string_routines[string_routine_index(instruction)];
    for (size_t i = 0; roles[i]; i++) {
        const struct operand operand = instruction->operands[i];
        const size_t slot = evaluation.routine ? string_argument_of(instruction, i) : i;
        struct location location =
            i == 0 ? lowering_target(lowering, operand) : lowering_source(lowering, operand);
        if (evaluation.routine && slot >= STRING_COUNT)
            location = lowering_read_as(lowering, location, SCALAR_I64);
        evaluation.offset[slot] = location.offset;
        evaluation.base[slot] = location.base;
    }
    if (instruction->operands[0].size > code->longest_string)
        code->longest_string = instruction->operands[0].size;
    const unsigned family = evaluation.routine ? STEP_STRING : STEP_EVALUATE;
    struct step *step = &lowering_emit(lowering, family, SCALAR_NONE, {0})->step;
    step->evaluation = code->evaluations.count;
    const uint32_t cost = fuel_cost(instruction);
    step->cost = cost > FUEL_LIBRARY_CALL ? cost : FUEL_LIBRARY_CALL;
    lowering_check(lowering, vector_push(&code->evaluations, evaluation));
}

static struct location base_to_set(struct lowering *lowering, struct operand reference)
{
    return (struct location){.offset = lowering_target(lowering, reference).base};
}

/* The handlers check an index of up to 32 bits in 32-bit arithmetic. That is exact only if the
 * array's highest index is an I32 too. */
static struct location read_index(struct lowering *lowering, const struct operand *operands)
{
    const struct location index = lowering_source(lowering, operands[2]);
    const int64_t low = (int32_t)program_constant(lowering->program, operands[3]);
    const bool fits_32 =
        index.scalar <= SCALAR_I32 && low + operands[1].size / operands[0].size - 1 <= INT32_MAX;
    if (fits_32 && index.scalar == SCALAR_I16)
        return index;
    return lowering_read_as(lowering, index, fits_32 ? SCALAR_I32 : SCALAR_I64);
}

/* Returns the MOVE after the current INDEX if all it does is load or store the first bytes of the
 * element, and otherwise NULL. `element` is the MOVE's operand that must be the element. */
static const struct instruction *element_move(const struct lowering *lowering, size_t element)
{
    const struct instruction *move =
        sole_reader(lowering, &lowering->instructions[lowering->at], element);
    if (!move || move->opcode != OP_MOVE || move->operands[element].offset != 0)
        return NULL;
    const uint32_t size = move->operands[0].size;
    return move->operands[1].size >= size && scalar_size(move->type) >= size ? move : NULL;
}

/* Returns the pending step before the current INDEX, if its result is used only as that INDEX's
 * `operand`. Otherwise returns NULL. */
static struct pending_step *feeder_of(struct lowering *lowering, const struct instruction *index,
                                      size_t operand)
{
    if (!lowering->effects || lowering->failure || lowering->at == 0 ||
        lowering->pending_steps.count < 2 || sole_reader(lowering, index - 1, operand) != index)
        return NULL;
    return &lowering->pending_steps.items[lowering->pending_steps.count - 2];
}

/* Fuses an INDEX with the step before it, if that one selects a row or computes a flat index. */
static void join_dimensions(struct lowering *lowering, const struct instruction *instruction,
                            struct pending_step *index)
{
    struct pending_step *feeder = feeder_of(lowering, instruction, 1);
    if (feeder && feeder->family == OP_INDEX && feeder->scalar == index->scalar &&
        index->scalar != SCALAR_I64 && feeder->step.offset[STEP_SETS_BASE] == index->step.base[1]) {
        feeder->family = STEP_INDEX_ROW;
        feeder->step.base[0] = index->step.base[2]; /* so that the handler suits both steps */
        return;
    }
    feeder = feeder_of(lowering, instruction, 2);
    if (feeder && feeder->family == STEP_MUL_ADD_WIDE && index->scalar == SCALAR_I64 &&
        feeder->step.offset[0] == index->step.offset[2]) {
        feeder->family = STEP_INDEX_FLAT;
        feeder->step.base[0] = index->step.base[1];
    }
}

static uint32_t lower_index(struct lowering *lowering, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    const struct location array = lowering_source(lowering, operands[1]);
    const struct location index = read_index(lowering, operands);
    const struct location low = {.offset =
                                     (uint32_t)program_constant(lowering->program, operands[3])};
    const struct instruction *load = index.scalar == SCALAR_I32 ? element_move(lowering, 1) : NULL;
    const struct instruction *store = index.scalar == SCALAR_I32 ? element_move(lowering, 0) : NULL;
    struct pending_step *pending_step = NULL;
    if (load || store) {
        const struct location value = load ? lowering_target(lowering, load->operands[0])
                                           : lowering_source(lowering, store->operands[1]);
        pending_step = lowering_emit(lowering, load ? STEP_LOAD_INDEXED : STEP_STORE_INDEXED,
                                     scalar_integer(instruction[1].operands[0].size, false), value,
                                     array, index, low);
    } else {
        pending_step = lowering_emit(lowering, OP_INDEX, index.scalar,
                                     base_to_set(lowering, operands[0]), array, index, low);
    }
    pending_step->step.count = operands[1].size / operands[0].size;
    pending_step->step.size = operands[0].size;
    if (load || store)
        return 2;
    join_dimensions(lowering, instruction, pending_step);
    return 1;
}

static void lower_deref(struct lowering *lowering, const struct operand *operands)
{
    const struct location pointer =
        lowering_read_as(lowering, lowering_source(lowering, operands[1]), SCALAR_U32);
    struct step *step =
        &lowering_emit(lowering, OP_DEREF, SCALAR_U32, base_to_set(lowering, operands[0]), pointer)
             ->step;
    step->size = operands[0].size;
    step->trap = operands[2].offset;
}

static void lower_call(struct lowering *lowering, const struct instruction *instruction)
{
    const uint32_t callee = instruction->operands[0].offset;
    const struct location self = lowering_source(lowering, instruction->operands[1]);
    if (lowering_inline_call(lowering, callee, self))
        return;
    const struct location base = {.offset = lowering->code->functions[callee].self_base};
    struct pending_step *pending_step =
        lowering_emit(lowering, instruction->opcode, SCALAR_NONE, base, self);
    pending_step->goes = GOES_TO_FUNCTION;
    pending_step->target = callee;
}

static void lower_block(struct lowering *lowering, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    unsigned family = instruction->opcode;
    if (fuel_is_long_block(instruction))
        family = family == OP_COPY ? STEP_LONG_COPY : STEP_LONG_ZERO;
    lowering_emit(lowering, family, SCALAR_NONE, lowering_source(lowering, operands[0]),
                  lowering_source(lowering, operands[1]))
        ->step.size = operands[0].size;
}

static void lower_test(struct lowering *lowering, const struct instruction *jump)
{
    const struct location value = lowering_source(lowering, jump->operands[1]);
    const struct comparison nonzero = {OP_NE, scalar_integer(scalar_size(value.scalar), false),
                                       value, lowering_constant(lowering, value.scalar, 0)};
    lowering_branch(lowering, nonzero, jump->opcode == OP_JUMP_IF, jump->operands[0].offset);
}

/* Lowers a MUL and the ADD after it to one step. Returns the number of instructions consumed, or 0
 * if they cannot be fused. */
static uint32_t lower_product(struct lowering *lowering, const struct instruction *product)
{
    const size_t addend = sole_reader(lowering, product, 1) ? 2 : 1;
    const struct instruction *sum = sole_reader(lowering, product, 3 - addend);
    if (!sum || sum->opcode != OP_ADD || sum->type != product->type ||
        product->operands[0].scalar != product->type)
        return 0;
    const struct instruction *move = sole_reader(lowering, sum, 1);
    const bool forwards = move && can_forward(sum, move);
    if (!lowering_multiply_add(lowering, product, sum->operands[addend],
                               (forwards ? move : sum)->operands[0]))
        return 0;
    return forwards ? 3 : 2;
}

static uint32_t lower_computation(struct lowering *lowering, const struct instruction *instruction)
{
    const uint32_t taken = instruction->opcode == OP_MUL ? lower_product(lowering, instruction) : 0;
    if (taken > 0)
        return taken;
    const struct instruction *reader = sole_reader(lowering, instruction, 1);
    if (reader && opcode_is_comparison(instruction->opcode) && opcode_is_jump(reader->opcode)) {
        lowering_branch(lowering, lowering_comparison(lowering, instruction),
                        reader->opcode == OP_JUMP_IF, reader->operands[0].offset);
        return 2;
    }
    struct instruction joined = *instruction;
    const bool forwards = reader && can_forward(instruction, reader);
    if (forwards)
        joined.operands[0] = reader->operands[0];
    if (!lowering_scalar(lowering, &joined))
        lower_evaluation(lowering, &joined);
    return forwards ? 2 : 1;
}

/* Lowers an instruction, and any that are fused with it. Returns the number of instructions
 * consumed. */
static uint32_t lower_instruction(struct lowering *lowering, const struct instruction *instruction)
{
    const struct operand *operands = instruction->operands;
    switch (instruction->opcode) {
    case OP_JUMP:
        lowering_jump(lowering, operands[0].offset, lowering->at + 1);
        return 1;
    case OP_JUMP_IF:
    case OP_JUMP_UNLESS:
        lower_test(lowering, instruction);
        return 1;
    case OP_CALL:
    case OP_CALL_ON:
        lower_call(lowering, instruction);
        return 1;
    case OP_RETURN:
    case OP_TRAP:
        lowering_emit(lowering, instruction->opcode, SCALAR_NONE, {0})->step.trap =
            operands[0].offset;
        return 1;
    case OP_COPY:
    case OP_ZERO:
        lower_block(lowering, instruction);
        return 1;
    case OP_INDEX:
        return lower_index(lowering, instruction);
    case OP_DEREF:
        lower_deref(lowering, operands);
        return 1;
    default:
        return lower_computation(lowering, instruction);
    }
}

/* Finds jump targets and register uses, and puts the function's bases above its callees'. */
static void survey(struct lowering *lowering)
{
    uint32_t first_base = 1;
    for (uint32_t at = 0; at < lowering->count; at++) {
        const struct instruction *instruction = &lowering->instructions[at];
        const uint32_t number = instruction->operands[0].offset;
        if (opcode_is_jump(instruction->opcode))
            lowering->marks[number].is_target = true;
        if (opcode_is_call(instruction->opcode) &&
            lowering->code->functions[number].base_end > first_base)
            first_base = lowering->code->functions[number].base_end;
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++) {
            const struct operand *operand = &instruction->operands[i];
            if (!operand_uses_register(operand))
                continue;
            lowering->registers[operand->reg].count += i > 0 || operand->space == SPACE_REFERENCE;
            lowering->registers[operand->reg].last = at;
        }
    }
    lowering->result->self_base = first_base;
    lowering->result->base_end = first_base + 1;
}

static void announce_statement(struct lowering *lowering)
{
    const struct source_line *line = statement_at(lowering, lowering->at);
    const struct program *program = lowering->program;
    const struct location function = {
        .offset = (uint32_t)(lowering->function - program->functions.items)};
    if (line)
        lowering_emit(lowering, STEP_STATEMENT, SCALAR_NONE, function)->step.line =
            (uint32_t)(line - program->lines.items);
}

/* Fuses the newest pending step with the one before. The current instruction has just emitted it,
 * and nothing else. */
static void fuse_pair(struct lowering *lowering)
{
    const struct instruction *instruction = &lowering->instructions[lowering->at];
    const struct instruction *before = lowering->at > 0 ? instruction - 1 : NULL;
    if (before && (before->opcode == OP_AND || before->opcode == OP_EQ) &&
        (sole_reader(lowering, before, 1) || sole_reader(lowering, before, 2)))
        lowering_fuse_with_feeder(lowering);
    else
        lowering_fuse_moves(lowering);
}

/* Lowers the current function. Fusing is safe because no jump can land between an instruction and
 * its sole reader: the register would not be live there. */
static void lower_body(struct lowering *lowering, struct arena *arena)
{
    survey(lowering);
    for (lowering->at = 0; lowering->at < lowering->count && !lowering->failure;) {
        lowering_limit_stretch(lowering);
        struct instruction_mark *mark = &lowering->marks[lowering->at];
        mark->first_pending_step = lowering->pending_steps.count;
        if (mark->is_target)
            lowering->block_start = mark->first_pending_step;
        announce_statement(lowering);
        const uint32_t taken = lower_instruction(lowering, &lowering->instructions[lowering->at]);
        if (lowering->pending_steps.count == mark->first_pending_step + 1)
            fuse_pair(lowering);
        lowering_release(lowering, lowering->at, lowering->at + taken - 1);
        lowering->at += taken;
    }
    if (lowering->inline_bodies)
        lowering_keep_for_inlining(
            lowering, &lowering->inline_bodies[lowering->result - lowering->code->functions],
            arena);
    lowering_link(lowering);
    if (lowering->result->base_end > lowering->code->base_count)
        lowering->code->base_count = lowering->result->base_end;
}

/* `lasting` is an arena that lasts until the whole program is lowered. */
static void lower_function(struct lowering *lowering, uint32_t index, struct arena *lasting)
{
    const struct function *function = &lowering->program->functions.items[index];
    lowering->function = function;
    lowering->instructions = &lowering->program->code.items[function->first];
    lowering->result = &lowering->code->functions[index];
    lowering->pending_steps.count = lowering->block_start = lowering->stretch_start = 0;
    lowering->free_cells.count = lowering->free_bases.count = 0;
    struct arena arena = {0};
    struct simplified simplified = {.count = function->count};
    lowering->registers = arena_allocate(&arena, function->count, sizeof *lowering->registers);
    lowering->marks = arena_allocate(&arena, function->count, sizeof *lowering->marks);
    lowering_check(lowering, lowering->registers && lowering->marks);
    if (lowering->effects) {
        lowering_check(lowering,
                       simplify_function(&lowering->effects[index], function, &arena, &simplified));
        lowering->instructions = simplified.code;
    }
    lowering->origins = simplified.origins;
    lowering->count = simplified.count;
    if (!lowering->failure)
        lower_body(lowering, lasting);
    arena_free(&arena);
}

static uint32_t round_to_cache_line(uint32_t size)
{
    return (size + 63) / 64 * 64;
}

bool step_code_lower(struct step_code *code, const struct program *program, enum step_style style,
                     struct error *error)
{
    struct arena arena = {0};
    struct lowering lowering = {
        .program = program, .code = code, .announces_statements = style == STEPS_ANNOUNCED};
    code->constants_offset = round_to_cache_line(program->memory_size);
    if (code->cells_offset == 0)
        code->cells_offset = code->constants_offset + round_to_cache_line(program->constants.count);
    code->base_count = 1;
    code->functions = calloc((size_t)program->functions.count + 1, sizeof *code->functions);
    lowering_check(&lowering, code->functions && vector_push(&code->cells, 0));
    if (style == STEPS_FUSED) {
        lowering.effects = effects_find(program, &arena);
        lowering.inline_bodies = arena_allocate(&arena, (size_t)program->functions.count + 1,
                                                sizeof *lowering.inline_bodies);
        lowering_check(&lowering, lowering.effects && lowering.inline_bodies);
    }
    for (uint32_t i = 0; i < program->functions.count && !lowering.failure; i++)
        lower_function(&lowering, program->callees_first[i], &arena);
    arena_free(&arena);
    number_map_free(&lowering.constant_cells);
    free(lowering.pending_steps.items);
    free(lowering.free_cells.items);
    free(lowering.free_bases.items);
    free(lowering.temporaries.items);
    if (lowering.failure)
        *error = *lowering.failure;
    return !lowering.failure;
}

void step_code_free(struct step_code *code)
{
    free(code->steps.items);
    free(code->origins.items);
    free(code->evaluations.items);
    free(code->cells.items);
    free(code->functions);
}
