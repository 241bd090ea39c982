/* Leaves out needless copies of strings. The checker computes each string in a temporary, which an
 * assignment then copies, and it copies an argument whenever a later one contains any call. */
#include "language/emit/emitter.h"

enum {
    MOST_NODES_SEARCHED = 100 /* between a copy and its last use */
};

/* Returns where the last user of a place is noted, or NULL unless it is part of a temporary. */
static const struct typed_node **last_user_of(const struct emitter *emitter,
                                              const struct typed_node *place)
{
    uint32_t offset = 0;
    const struct typed_node *whole = typed_whole(place, &offset);
    return whole && whole->kind == TYPED_TEMPORARY ? &emitter->last_users.items[whole->number]
                                                   : NULL;
}

/* An element or an address can be used at any later time, so its node stays the last user. */
static bool refers_to_its_operand(const struct typed_node *node)
{
    return node->kind == TYPED_ELEMENT ||
           (node->kind == TYPED_OPERATION && node->opcode == OP_ADDRESS);
}

static void note_user(const struct typed_node *node, void *emitter)
{
    for (size_t i = 0; i < node->operand_count; i++) {
        const struct typed_node **user = last_user_of(emitter, node->operands[i]);
        if (user && !(*user && refers_to_its_operand(*user)))
            *user = node;
    }
}

void string_copies_prepare(struct emitter *emitter, const struct typed_body *body)
{
    emitter_require_memory(emitter, vector_reserve(&emitter->last_users, body->value_count));
    for (uint32_t i = 0; i < body->value_count; i++)
        emitter->last_users.items[i] = NULL;
    typed_walk(body->first, note_user, emitter);
    const struct typed_node **result_user = last_user_of(emitter, body->result);
    if (result_user)
        *result_user = NULL;
}

static bool is_only_copied(const struct emitter *emitter, const struct typed_node *update)
{
    const struct typed_node *result = update->operands[0];
    const struct typed_node *copy = update->next;
    return opcode_info(update->opcode)->roles[0] == 'S' && result->kind == TYPED_TEMPORARY &&
           copy && copy->kind == TYPED_UPDATE && copy->opcode == OP_STR_COPY &&
           copy->working == update->working && copy->operands[1] == result &&
           *last_user_of(emitter, result) == copy;
}

const struct typed_node *string_copies_forward(const struct emitter *emitter,
                                               const struct typed_node *update,
                                               struct operand *result)
{
    for (; is_only_copied(emitter, update); update = update->next) {
        /* The text is cut where the smaller of the two places would have cut it. */
        const struct operand target = emitted_operand(emitter, update->next->operands[0]);
        *result = operand_part(target, 0, target.size < result->size ? target.size : result->size);
    }
    return update;
}

/* Whether a node writes nothing, or only a temporary that is newer than this one. */
static bool keeps_older_places(const struct typed_node *node, const struct typed_node *temporary)
{
    if (node->kind == TYPED_ASSIGN || node->kind == TYPED_UPDATE) {
        uint32_t offset = 0;
        const struct typed_node *written = typed_whole(node->operands[0], &offset);
        return written->kind == TYPED_TEMPORARY && written->number > temporary->number;
    }
    return (node->kind >= TYPED_VARIABLE && node->kind <= TYPED_SNAPSHOT) ||
           (node->kind == TYPED_OPERATION && node->opcode != OP_SUSPEND);
}

/* Whether a node uses the temporary only as a whole string that it reads, or not at all. */
static bool only_reads_text(const struct emitter *emitter, const struct typed_node *node,
                            const struct typed_node *temporary)
{
    const bool is_instruction = node->kind == TYPED_UPDATE || node->kind == TYPED_OPERATION;
    /* An operation's operands begin with its first source, and an update's with its result. */
    const size_t first_role = node->kind == TYPED_OPERATION;
    for (size_t i = 0; i < node->operand_count; i++) {
        if (last_user_of(emitter, node->operands[i]) == last_user_of(emitter, temporary) &&
            !(is_instruction && node->operands[i] == temporary &&
              opcode_info(node->opcode)->roles[first_role + i] == 's'))
            return false;
    }
    return true;
}

bool string_copies_alias(struct emitter *emitter, const struct typed_node *copy)
{
    if (copy->opcode != OP_STR_COPY || copy->operands[0]->kind != TYPED_TEMPORARY)
        return false;
    const struct typed_node *temporary = copy->operands[0];
    const struct typed_node *last = *last_user_of(emitter, temporary);
    const struct operand source = emitted_operand(emitter, copy->operands[1]);
    const uint32_t room = temporary->size - scalar_size(copy->working);
    const struct typed_node *node = copy->next;
    for (int count = 0; node && count < MOST_NODES_SEARCHED; count++, node = node->next) {
        if (room == 0 || !only_reads_text(emitter, node, temporary))
            return false;
        if (node == last) {
            /* A source ends with its size at the latest, and so is cut as the copy would be. */
            emitter->values.items[temporary->number] =
                operand_part(source, 0, source.size < room ? source.size : room);
            return true;
        }
        if (!keeps_older_places(node, temporary))
            return false;
    }
    return false;
}
