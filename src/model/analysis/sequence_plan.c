#include "model/analysis/sequence_plan.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "model/analysis/usage.h"

/* Returns the resource from whose memory sequences read a global. It is the one that tools read the
 * global from. */
static uint32_t supplier_of(const struct program *program, const struct memory_usage usage[],
                            struct memory_range range)
{
    if (program->resources.count == 1)
        return 0;
    for (uint32_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (range.offset - symbol->offset < program->types.items[symbol->type].size)
            return symbol->resource;
    }
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (range_set_meets(&usage[i].used, range))
            return i;
    return 0;
}

static bool plan_type(struct sequence_plan *plan, const struct memory_usage usage[], uint32_t type,
                      struct error *error)
{
    struct sequence_image *image = &plan->images[type];
    if (!sequence_image_make(image, plan->program, type, error))
        return false;
    for (uint32_t i = 0; i < image->view.count; i++) {
        const struct view_piece piece = image->view.items[i];
        const uint32_t resource = supplier_of(plan->program, usage, piece.global);
        if (!vector_push(&plan->pieces, (struct planned_piece){piece, type, resource}))
            return error_out_of_memory(error);
    }
    return true;
}

/* Finds the one resource whose tasks use a port, and adds the port to the plan. A port that no code
 * uses is left out. */
static bool plan_port(struct sequence_plan *plan, const struct memory_usage usage[],
                      struct planned_port port, struct error *error)
{
    const struct program *program = plan->program;
    port.resource = PROGRAM_NONE;
    for (uint32_t i = 0; port.address != 0 && i < program->resources.count; i++) {
        if (!range_set_meets(&usage[i].used, (struct memory_range){port.address, PORT_MESSAGES}))
            continue;
        if (port.resource != PROGRAM_NONE && program->is_preemptive)
            return error_set(error, NULL,
                             "tasks on two threads %s channel %s; give each priority a channel of "
                             "its own",
                             port.end == CHANNEL_SENDING ? "send on" : "receive from",
                             program->channels.items[port.channel].name);
        if (port.resource != PROGRAM_NONE)
            return error_set(error, NULL,
                             "tasks of both %s and %s %s channel %s; give each resource a channel "
                             "of its own",
                             program->resources.items[port.resource].name,
                             program->resources.items[i].name,
                             port.end == CHANNEL_SENDING ? "send on" : "receive from",
                             program->channels.items[port.channel].name);
        port.resource = i;
    }
    return port.resource == PROGRAM_NONE || vector_push(&plan->ports, port) ||
           error_out_of_memory(error);
}

static uint64_t memory_of(const struct sequence_image *image)
{
    return (uint64_t)image->instance.own.offset + image->instance.own.size;
}

/* Checks an estimate of the memory that sequences and channels need. Each sequence takes little
 * more than its image's memory, and one more of each type is counted for a worker. */
static bool check_size(const struct sequence_plan *plan, struct error *error)
{
    const struct program *program = plan->program;
    uint64_t size = 0;
    for (uint32_t i = 0; i < program->sequences.count; i++)
        size += memory_of(&plan->images[i]) * (program->sequences.items[i].pool + 1);
    for (uint32_t i = 0; i < program->starts.count; i++)
        size += memory_of(&plan->images[program->starts.items[i].type]);
    for (uint32_t i = 0; i < program->channels.count; i++)
        size += (uint64_t)program->channels.items[i].capacity *
                program->types.items[program->channels.items[i].message].size;
    return size <= SEQUENCES_MAX_BYTES ||
           error_set(error, NULL,
                     "the sequences and channels need %" PRIu64 " MiB, and the limit is %d MiB",
                     size >> 20, SEQUENCES_MAX_BYTES >> 20);
}

static bool fill(struct sequence_plan *plan, const struct memory_usage usage[], struct error *error)
{
    const struct program *program = plan->program;
    for (uint32_t i = 0; i < program->resources.count; i++)
        if (usage[i].used.out_of_memory)
            return error_out_of_memory(error);
    for (uint32_t i = 0; i < program->sequences.count; i++)
        if (!plan_type(plan, usage, i, error))
            return false;
    for (uint32_t i = 0; i < program->channels.count; i++) {
        const struct channel *channel = &program->channels.items[i];
        if (!plan_port(plan, usage, (struct planned_port){i, CHANNEL_SENDING, channel->outbox, 0},
                       error) ||
            !plan_port(plan, usage, (struct planned_port){i, CHANNEL_RECEIVING, channel->inbox, 0},
                       error))
            return false;
    }
    return check_size(plan, error);
}

struct sequence_plan *sequence_plan_create(const struct program *program, struct error *error)
{
    struct sequence_plan *plan = calloc(1, sizeof *plan);
    if (plan) {
        plan->program = program;
        plan->images = calloc((size_t)program->sequences.count + 1, sizeof *plan->images);
    }
    struct memory_usage usage[PROGRAM_MAX_RESOURCES];
    for (uint32_t i = 0; i < program->resources.count; i++)
        usage[i] = usage_of_resource(program, i, &(struct range_set){0});
    const bool made = plan && plan->images ? fill(plan, usage, error) : error_out_of_memory(error);
    for (uint32_t i = 0; i < program->resources.count; i++)
        usage_free(&usage[i]);
    if (made)
        return plan;
    sequence_plan_destroy(plan);
    return NULL;
}

void sequence_plan_destroy(struct sequence_plan *plan)
{
    if (!plan)
        return;
    for (uint32_t i = 0; plan->images && i < plan->program->sequences.count; i++)
        sequence_image_free(&plan->images[i]);
    free(plan->images);
    free(plan->pieces.items);
    free(plan->ports.items);
    free(plan);
}

bool sequence_plan_check(const struct program *program, struct error *error)
{
    if (program->sequences.count == 0)
        return true;
    struct sequence_plan *plan = sequence_plan_create(program, error);
    const bool is_planned = plan != NULL;
    sequence_plan_destroy(plan);
    return is_planned;
}

static int compare_ports(const void *left, const void *right)
{
    const struct planned_port *a = left;
    const struct planned_port *b = right;
    return a->channel != b->channel ? (a->channel > b->channel) - (a->channel < b->channel)
                                    : (int)a->end - (int)b->end;
}

const struct planned_port *sequence_plan_port(const struct sequence_plan *plan, uint32_t channel,
                                              enum channel_end end)
{
    const struct planned_port wanted = {.channel = channel, .end = end};
    return plan->ports.count == 0 ? NULL
                                  : bsearch(&wanted, plan->ports.items, plan->ports.count,
                                            sizeof wanted, compare_ports);
}

/* Whether two types have the same layout and member names. The verifier has bounded the depth of
 * this recursion, and the number of values that it visits. */
static bool types_match(const struct program *from, uint32_t old_type, const struct program *to,
                        uint32_t new_type)
{
    const struct data_type *a = &from->types.items[old_type];
    const struct data_type *b = &to->types.items[new_type];
    if (a->kind != b->kind || a->size != b->size || a->low != b->low || a->high != b->high ||
        a->member_count != b->member_count)
        return false;
    if (a->kind == DATA_ARRAY)
        return types_match(from, a->element, to, b->element);
    for (uint32_t i = 0; i < a->member_count; i++) {
        const struct data_member *left = &from->members.items[a->first_member + i];
        const struct data_member *right = &to->members.items[b->first_member + i];
        if (!text_same_name(left->name, right->name) || left->value != right->value ||
            left->offset != right->offset ||
            (data_kind_is_aggregate(a->kind) && !types_match(from, left->type, to, right->type)))
            return false;
    }
    return true;
}

static bool sequences_match(const struct sequence_plan *from, const struct sequence_plan *to,
                            struct error *error)
{
    const struct program *a = from->program;
    const struct program *b = to->program;
    if (a->sequences.count != b->sequences.count || a->starts.count != b->starts.count)
        return error_set(error, NULL, "a sequence was added or removed");
    for (uint32_t i = a->sequences.count; i-- > 0;) {
        const struct sequence_type *left = &a->sequences.items[i];
        const struct sequence_type *right = &b->sequences.items[i];
        if (left->pool == right->pool && types_match(a, left->variables, b, right->variables) &&
            sequence_images_match(&from->images[i], &to->images[i]))
            continue;
        return i == 0
                   ? error_set(error, NULL, "the inputs that sequences start with have changed")
                   : error_set(error, NULL, "sequence %s, or something that it uses, has changed",
                               left->name);
    }
    for (uint32_t i = 0; i < a->starts.count; i++)
        if (a->starts.items[i].type != b->starts.items[i].type ||
            !text_same_name(a->starts.items[i].name, b->starts.items[i].name))
            return error_set(error, NULL, "sequence %s was replaced", a->starts.items[i].name);
    return true;
}

bool sequence_channels_match(const struct program *a, const struct channel *left,
                             const struct program *b, const struct channel *right)
{
    return text_same_name(left->name, right->name) && left->capacity == right->capacity &&
           types_match(a, left->message, b, right->message);
}

static bool channels_match(const struct program *a, const struct program *b, struct error *error)
{
    if (a->channels.count != b->channels.count || a->mutexes.count != b->mutexes.count)
        return error_set(error, NULL, "a channel or mutex was added or removed");
    for (uint32_t i = 0; i < a->channels.count; i++) {
        const struct channel *left = &a->channels.items[i];
        if (!sequence_channels_match(a, left, b, &b->channels.items[i]))
            return error_set(error, NULL, "channel %s has changed or moved", left->name);
    }
    for (uint32_t i = 0; i < a->mutexes.count; i++)
        if (!text_same_name(a->mutexes.items[i], b->mutexes.items[i]))
            return error_set(error, NULL, "mutex %s has moved", a->mutexes.items[i]);
    return true;
}

/* Refuses a change in which a task starts to receive from a channel that a sequence may receive
 * from. Such a sequence traps at its next RECEIVE, and one that is already waiting there would wait
 * for ever. */
static bool receivers_are_kept(const struct sequence_plan *from, const struct sequence_plan *to,
                               struct error *error)
{
    const struct program *program = to->program;
    for (uint32_t i = 0; i < to->ports.count; i++) {
        const struct planned_port *port = &to->ports.items[i];
        if (port->end != CHANNEL_RECEIVING || sequence_plan_port(from, port->channel, port->end))
            continue;
        for (uint32_t at = 0; at < program->channel_uses.count; at++) {
            const struct channel_use *use = &program->channel_uses.items[at];
            if (use->end == CHANNEL_RECEIVING && port->channel - use->first < use->count)
                return error_set(error, NULL,
                                 "the tasks use other channels than before: one would receive from "
                                 "%s, as sequence %s may",
                                 program->channels.items[port->channel].name,
                                 program->starts.items[use->start].name);
        }
    }
    return true;
}

bool sequence_plans_match(const struct sequence_plan *from, const struct sequence_plan *to,
                          struct error *error)
{
    if (!from || !to)
        return from == to || error_set(error, NULL, "sequences were %s", to ? "added" : "removed");
    return channels_match(from->program, to->program, error) && sequences_match(from, to, error) &&
           receivers_are_kept(from, to, error);
}
