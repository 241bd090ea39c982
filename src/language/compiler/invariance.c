/* Tells, on request, which constructs let a session's trace depend on the workers or the policy. */
#include "language/compiler/sequences.h"

static bool is_wanted(const struct compiler *compiler)
{
    return compiler->options->explains_invariance &&
           compiler->sequences->phase != COMPILING_UNREACHED;
}

void invariance_forfeit(struct compiler *compiler, struct span span, const char *cause)
{
    if (is_wanted(compiler))
        report_warning(compiler, WARNING_INVARIANCE, span, "this forfeits N-invariance: %s", cause);
}

void invariance_needs_simulation(struct compiler *compiler, struct span span, const char *cause)
{
    if (is_wanted(compiler))
        report_warning(compiler, WARNING_INVARIANCE, span,
                       "%s is N-invariant only under --sim-clock", cause);
}

void invariance_needs_room(struct compiler *compiler, struct span span, const struct unit *spawned)
{
    if (is_wanted(compiler))
        report_warning(
            compiler, WARNING_INVARIANCE, span,
            "several sequences spawn %s, which is N-invariant only while its pool has room",
            spawned->name.text);
}

static bool is_constant(const struct compiler *compiler, uint32_t address)
{
    for (const struct entity *global = compiler->globals->first; global; global = global->next)
        if (global->type && address - global->offset < global->type->size)
            return global->qualifiers & QUALIFIER_CONSTANT;
    return false;
}

/* A NOW that is added to a timeout, as waits_timeout limits it, only makes a deadline. */
static bool reads_time(const struct instruction *instruction)
{
    return instruction->opcode == OP_NOW &&
           !(instruction[-1].opcode == OP_LIMIT && instruction[1].opcode == OP_ADD &&
             instruction[1].operands[2].reg == instruction[-1].operands[0].reg);
}

void invariance_check_reads(struct compiler *compiler, uint32_t first_instruction)
{
    const struct program *program = compiler->program;
    for (uint32_t at = first_instruction; is_wanted(compiler) && at < program->code.count; at++) {
        const struct instruction *instruction = &program->code.items[at];
        if (reads_time(instruction))
            invariance_needs_simulation(compiler, sequences_span_at(compiler, at),
                                        "reading the time");
        for (size_t i = 0; i < INSTRUCTION_OPERANDS; i++)
            if (instruction->operands[i].space == SPACE_MEMORY &&
                !is_constant(compiler, instruction->operands[i].offset))
                invariance_needs_simulation(compiler, sequences_span_at(compiler, at),
                                            "reading a global");
    }
}
