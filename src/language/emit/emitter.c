#include "language/emit/emitter.h"

#include "language/tree/excerpt.h"

void emitter_require_memory(struct emitter *emitter, bool allocated)
{
    if (allocated)
        return;
    diagnostics_out_of_memory(emitter->diagnostics);
    longjmp(emitter->give_up, 1);
}

void emitter_require_room(struct emitter *emitter)
{
    if (!emitter->builder.failure)
        return;
    emitter_require_memory(emitter, !emitter->builder.lacks_memory);
    const struct typed_node *line = emitter->line;
    const struct span span = line ? excerpt_statement_at(emitter->checked->sources,
                                                         line->position.file, line->position.offset)
                                  : (struct span){.file = SOURCE_NOWHERE};
    diagnostics_error(emitter->diagnostics, span, "%s", emitter->builder.failure);
    longjmp(emitter->give_up, 1);
}

const char *emitter_keep(struct emitter *emitter, const char *text)
{
    emitter_require_memory(emitter, text != NULL);
    return text;
}
