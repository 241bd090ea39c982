#include "drivers/modbus-client/health.h"

#include <stdio.h>

#include "drivers/common/entry.h"
#include "drivers/modbus-client/transfer.h"

/* An exception occupies the line no longer than an answer does, so a refused block is retried
 * sooner than an unanswered one. */
#define LONGEST_BACKOFF_IF_REFUSED_NS SECOND

/* The host has already validated these keys. The defaults here must match its own. */
struct health_rules health_get_rules(struct plcvm_host *host, const struct plcvm_config *entry)
{
    const char *reaction = "warn";
    host->get_text(host, entry, "on_error", &reaction);
    struct health_rules rules = {.host = host,
                                 .zeroes_stale = entry_zeroes_stale(host, entry),
                                 .is_quiet = strcmp(reaction, "ignore") == 0,
                                 .backoff_min_ns = 100 * MILLISECOND,
                                 .backoff_max_ns = 5 * SECOND};
    host->get_duration(host, entry, "backoff_min", MILLISECOND, HOUR, &rules.backoff_min_ns);
    if (rules.backoff_max_ns < rules.backoff_min_ns)
        rules.backoff_max_ns = rules.backoff_min_ns;
    host->get_duration(host, entry, "backoff_max", MILLISECOND, HOUR, &rules.backoff_max_ns);
    return rules;
}

bool health_configure(struct plcvm_host *host, const struct plcvm_config *item,
                      struct block_health *health)
{
    const char *name = NULL;
    if (!host->get_text(host, item, "quality", &name))
        return true;
    health->quality = host->map_quality(host, item, name, BLOCK_FAILED);
    return health->quality != NULL;
}

void health_succeed(const struct health_rules *rules, struct transfer *transfer)
{
    const struct block *block = &transfer->block;
    if (transfer->health.state == BLOCK_FAILED && !rules->is_quiet)
        rules->host->log(rules->host, PLCVM_INFO, "the block %s is ok: %s %s %u to %u",
                         block->range->name, transfer->is_write ? "writing" : "reading",
                         block_table_names[block->table], block->address,
                         block->address + block->quantity - 1);
    transfer->health.state = BLOCK_OK;
}

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

void health_fail(const struct health_rules *rules, struct transfer *transfer, const char *problem)
{
    struct plcvm_host *host = rules->host;
    struct block_health *health = &transfer->health;
    const struct plcvm_range *range = transfer->block.range;
    const bool is_new = health->state != BLOCK_FAILED;
    if (is_new && !rules->is_quiet)
        host->log(host, PLCVM_WARNING, "the block %s has failed: %s", range->name, problem);
    if (!transfer->is_write && rules->zeroes_stale)
        memset(range->data, 0, range->size);

    int64_t backoff_ns = is_new ? 0 : health->backoff_ns * 2;
    if (!health->is_unanswered)
        backoff_ns = least(backoff_ns, LONGEST_BACKOFF_IF_REFUSED_NS);
    if (backoff_ns < rules->backoff_min_ns)
        backoff_ns = rules->backoff_min_ns;
    health->backoff_ns = least(backoff_ns, rules->backoff_max_ns);
    health->retry_ns = host->now(host) + health->backoff_ns;
    health->state = BLOCK_FAILED;
    snprintf(health->problem, sizeof health->problem, "%s", problem);
}

static void show_quality(const struct block_health *health)
{
    const struct plcvm_range *quality = health->quality;
    if (quality)
        quality->data[0] =
            (uint8_t)(quality->kind == PLCVM_BOOL ? health->state == BLOCK_OK : health->state);
}

void health_publish(const struct transfer_list *list, const struct modbus_unit *unit)
{
    struct plcvm_host *host = unit->host;
    enum plcvm_loss loss = PLCVM_LOST_FLAGGED;
    size_t failed = 0;
    /* The host cuts the text at about this length too. */
    char problems[2 * HEALTH_PROBLEM_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < list->count; i++) {
        const struct block_health *health = &list->items[i].health;
        show_quality(health);
        if (health->state != BLOCK_FAILED)
            continue;
        if (!health->quality)
            loss = PLCVM_LOST_SOME;
        if (length < sizeof problems)
            length += (size_t)snprintf(problems + length, sizeof problems - length, "%s%s",
                                       failed > 0 ? "; " : "", health->problem);
        failed++;
    }
    if (failed == 0) {
        host->publish(host);
        host->recover(host);
        return;
    }
    host->publish_part(host, failed == list->count ? PLCVM_LOST_ALL : loss,
                       "%s unit %u, %zu of %zu blocks failed, %s", unit->line->name, unit->id,
                       failed, list->count, problems);
}
