#include "language/checked/typed_tree.h"

void typed_walk(const struct typed_node *first,
                void (*visit)(const struct typed_node *node, void *data), void *data)
{
    for (const struct typed_node *node = first; node; node = node->next) {
        visit(node, data);
        if (node->kind != TYPED_IF && node->kind != TYPED_LOOP)
            continue;
        const bool tests_first = node->kind == TYPED_IF;
        for (const struct typed_branch *branch = node->branches; branch; branch = branch->next) {
            typed_walk(tests_first ? branch->test : branch->body, visit, data);
            if (branch->condition)
                visit(branch->condition, data);
            if (tests_first)
                typed_walk(branch->body, visit, data);
        }
    }
}

const struct typed_node *typed_whole(const struct typed_node *place, uint32_t *offset)
{
    for (; place && (place->kind == TYPED_MEMBER || place->kind == TYPED_PART);
         place = place->operands[0])
        *offset += place->kind == TYPED_MEMBER ? place->variable->offset : place->offset;
    return place;
}

bool typed_fixed_address(const struct typed_node *place, uint32_t *address)
{
    uint32_t offset = 0;
    const struct typed_node *whole = typed_whole(place, &offset);
    if (whole && whole->kind == TYPED_MEMORY)
        *address = whole->offset + offset;
    else if (whole && whole->kind == TYPED_VARIABLE && whole->variable->storage == STORAGE_FIXED)
        *address = whole->variable->offset + offset;
    else
        return false;
    return true;
}

const struct typed_node *typed_assigned_place(const struct typed_node *node)
{
    const bool takes_address = node->kind == TYPED_OPERATION && node->opcode == OP_ADDRESS;
    return node->kind == TYPED_ASSIGN || node->kind == TYPED_UPDATE || takes_address
               ? node->operands[0]
               : NULL;
}
